"""Country codes, and the subdivisions that have more days off than their country."""

import re

import holidays
import pytest

from planner.inventory.days_off import place_of
from tests.support import errors, every, followed, plan


def subdivision_warnings(code, **settings):
    return [p for p in plan([every("90d")], holidays=code, **settings).problems if p.kind == "subdivisions"]


def test_gb_names_its_four_countries_and_the_cure_brings_englands_bank_holidays():
    (warning,) = subdivision_warnings("GB")
    assert "England (ENG), Northern Ireland (NIR), Scotland (SCT) and Wales (WLS)" in warning.message
    assert (warning.severity, followed(warning)) == ("warning", {"holidays": "GB-REGION"})
    assert str(warning.cures[0]) in warning.message
    # Easter Monday and the summer bank holiday of 2027.
    days, daily = {"2027-03-29", "2027-08-30"}, [every("1d")]
    assert days <= set(plan(daily, holidays="GB").services.date)
    assert days.isdisjoint(plan(daily, holidays=warning.cures[0].value.replace("REGION", "ENG")).services.date)


@pytest.mark.parametrize("code", ["GB-ENG", "gb-scotland", "DE-BY", "JP", "PL"])
def test_nothing_is_said_where_no_day_can_be_missing(code):
    assert subdivision_warnings(code) == []


def test_only_subdivisions_that_add_a_working_day_in_the_planned_years_are_named():
    def named(start, **settings):
        (warning,) = subdivision_warnings("DE", start=start, **settings)
        return set(re.findall(r"\b[A-Z]{2}\b", warning.message.partition("days off in")[2].partition(".")[0]))

    # Hamburg adds only Reformation Day, 31 October: a Sunday in 2027 and a Tuesday in 2028.
    assert {"BY", "HH"} <= named("2027-01-01")
    assert {"BY", "HH"} & named("2027-01-01", workdays="mon-fri") == {"BY"}
    assert "HH" in named("2027-07-01", workdays="mon-fri")


def test_long_list_of_subdivisions_is_cut_short():
    (warning,) = subdivision_warnings("IT")
    assert re.search(r"and \d+ more", warning.message)
    assert len(warning.message) < 250


def test_every_subdivision_that_could_be_advised_is_accepted():
    for country, subdivisions in holidays.list_supported_countries().items():
        assert [place_of(f"{country}-{code}") for code in subdivisions] == [(country, code) for code in subdivisions]


@pytest.mark.parametrize("code", ["DE-BYP", "gb-uk", "FR-GES", "IN-OR", "NO-30", "NZ-WTL", "US-PW", "GU-FM"])
def test_former_codes_still_plan(code):
    assert len(plan([every("90d")], holidays=code).services) > 0


@pytest.mark.parametrize("code", ["DE-XX", "JP-XX", "PR-CA", "DEC", "mon"])
def test_unknown_place_is_refused_in_words(code):
    assert "country code" in errors([every("90d")], holidays=code)[0].message
