"""Tables of lives as they come: running ages, flags, counts, bounds, and records that say little."""

import json

import numpy as np
import pytest
from scipy import stats

from planner.reliability.fitting import Likelihood
from planner.reliability.lives import Lives
from tests.support import CASES, published, run, write_csv

HISTORIES = CASES / "histories"


def fitted(path, *options):
    done = run("fit", path, "--format", "json", "-o", "-", *options)
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout)


def weibull(path, *options):
    (fit,) = fitted(path, "--law", "weibull", *options)["fits"]
    return fit["shape"], fit["scale"]


def likelihood(times, failed=True):
    size = len(times)
    return Likelihood(
        Lives(np.array(times, float), np.full(size, failed), np.zeros(size), np.ones(size), np.full(size, np.nan))
    )


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("running_ages", [], (11.6756, 1089.86)),
        ("blank_failure_date", [], (1.84598, 12131.0)),
        ("blank_failure_date", ["--set", "event=failed"], (1.84598, 12131.0)),
        ("censored_flag", [], (1.38722, 1994.08)),
        ("count_column", [], (1.53919, 1635.79)),
    ],
)
def test_table_is_read_as_its_writer_meant(name, options, expected):
    assert weibull(HISTORIES / f"{name}.csv", *options) == pytest.approx(expected, rel=1e-5)


def test_running_age_is_announced_and_its_cure_gives_separate_lives():
    (problem,) = fitted(HISTORIES / "running_ages.csv")["problems"]
    assert ("running age" in problem["message"], "--column id=ignore" in problem["message"]) == (True, True)
    assert weibull(HISTORIES / "running_ages.csv", "--column", "id=ignore")[0] == pytest.approx(1.93, abs=0.005)


def test_very_early_failures_have_a_maximum_far_beyond_the_data():
    (fit,) = fitted(HISTORIES / "early_failures.csv")["fits"]
    assert (fit["law"], fit["shape"], fit["scale"]) == (
        "weibull",
        pytest.approx(0.150339, rel=1e-5),
        pytest.approx(1.031e17, rel=1e-3),
    )
    assert round(fit["log_likelihood"], 2) == -51.75
    assert all(words in fit["remark"] for words in ("far beyond the data", "lognormal", "own bound"))


def test_no_failures_give_a_lower_bound_on_the_mean_life():
    (fit,) = fitted(HISTORIES / "no_failures.csv")["fits"]
    assert (fit["mean_life_low"], "above 5,842 h" in fit["remark"]) == (
        pytest.approx(35_000 / stats.chi2.ppf(0.95, 2)),
        True,
    )


def test_stops_are_not_taken_for_lives():
    path, options = HISTORIES / "downtime_log.csv", ["--set", "event=failed", "--law", "exponential"]
    assert "stops or lives" in run("fit", path, *options).stderr
    means = [
        fitted(path, *options, "--column", f"Start date={field}")["fits"][0]["scale"]
        for field in ("date", "in_service")
    ]
    assert means == pytest.approx([24 * (66 + 111 + 141) / 3, 24 * 7 / 4])


def test_flag_that_could_mean_either_asks_and_both_answers_hold(tmp_path):
    path = write_csv(tmp_path / "in.csv", [("time", "cens"), (5, 1), (7, 1), (9, 0)])
    assert "could mean either" in run("fit", path).stderr
    assert [fitted(path, "--column", f"cens={field}")["fits"][0]["failures"] for field in ("censored", "event")] == [
        1,
        2,
    ]


@pytest.mark.parametrize("example", published("interval_censored"), ids=lambda example: example["source"][:6])
def test_published_fits_of_lives_that_ended_unseen(example, tmp_path):
    rows = [(low, "inf" if high is None and low % 2 else high, n) for low, high, n in example["rows_from_to_count"]]
    path = write_csv(tmp_path / "in.csv", [("time_from", "time_to", "count"), *rows])
    assert weibull(path) == pytest.approx((example["shape"], example["scale"]), rel=1e-5)
    assert run("fit", path).exit_code == 0


def test_published_likelihood_ratio_bounds():
    example = published("likelihood_ratio_bounds")
    fit = likelihood(example["failures"]).fit("weibull")
    found = [fit.likelihood.bounds(fit, which, example["level"]) for which in (0, 1)]
    assert found == [pytest.approx(example[name], rel=1e-5) for name in ("shape", "scale")]


def test_bounds_cover_the_true_shape_in_small_samples():
    rng = np.random.default_rng(0)
    bounds = np.array([likelihood(rng.weibull(2.5, 12)).fit("weibull").shape_bounds for _ in range(1000)])
    assert 0.92 <= np.mean((bounds[:, 0] <= 2.5) & (bounds[:, 1] >= 2.5)) <= 0.97


@pytest.mark.parametrize(
    ("header", "cells", "words"),
    [("Pieces", (3, 1, 7), "a count"), ("Removed", ("yes", "no", "no"), "a flag"), ("Engine", "aab", "an id")],
)
def test_unused_column_is_named_and_one_that_could_matter_is_warned_of(header, cells, words, tmp_path):
    found = fitted(
        write_csv(tmp_path / "in.csv", [("time", "event", header), *zip((5, 7, 9), (1, 1, 0), cells, strict=True)])
    )
    assert (f"not used: '{header}'" in " ".join(found["notes"]), words in found["problems"][0]["message"]) == (
        True,
        True,
    )


def test_columns_that_were_only_carried_along_refuse_no_table_of_lives(tmp_path):
    rows = [
        ("time", "event", "Date", "Cost", "n"),
        (5, 1, "spring", "high", "a"),
        (7, 1, "", "", "b"),
        (9, 0, "", "", "c"),
    ]
    assert fitted(write_csv(tmp_path / "in.csv", rows))["fits"][0]["failures"] == 2


@pytest.mark.parametrize(("name", "words"), [("orders", "a log"), ("censored_flag", "a table of lives")])
def test_check_recognises_a_history(name, words):
    done = run("check", HISTORIES / f"{name}.csv")
    assert (done.exit_code, words in done.stdout, "ready for planner fit" in done.stdout) == (0, True, True)
