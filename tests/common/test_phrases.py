import pytest

from planner.common.phrases import duration, percents


@pytest.mark.parametrize(
    ("hours", "words"),
    [
        (1008, "6 weeks"),
        (24, "1 day"),
        (4380, "6 months"),
        (17_520, "2 years"),
        (0.5, "30 minutes"),
        (189, "7.88 days"),
    ],
)
def test_durations_read_as_people_say_them(hours, words):
    assert duration(hours) == words


def test_percentages_get_enough_digits_to_differ():
    assert percents(0.95, 0.9) == ["95.00%", "90.00%"]
    assert percents(0.9912343, 0.9912361) == ["99.1234%", "99.1236%"]
    assert percents(0.999993, 0.9999999) == ["99.9993%", "over 99.9999%"]
