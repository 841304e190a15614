"""Targets that rest on records, the log as a check on the sheet, and the ranges in the outputs."""

import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import optimize, stats

import planner
from benchmarks.advice import proof_test
from tests.advice.logs import advised, days_of, log_of, summary_of
from tests.history.test_lives import fitted
from tests.support import PUMP, SAMPLES, START, document, plan, warnings, write_csv

VALVE = {"id": "V", "type": "Valve", "target": 0.01, "service_time": 1, "repair_time": 8, "max_period": "20 years"}


def test_target_that_is_called_met_is_seldom_missed():
    _, met, missed = np.array([proof_test(seed) for seed in range(9000, 9025)]).T
    assert met.sum() >= 20
    assert (met & missed).sum() <= 0.12 * met.sum()


@pytest.mark.parametrize("failures", [0, 1, 4])
@pytest.mark.parametrize("source", ["counts", "lives"])
def test_target_on_counts_or_lives_is_judged_at_the_chi_squared_bound(failures, source, tmp_path):
    valve, settings = VALVE | {"failures": failures, "operating_time": "1000000 h"}, {}
    if source == "lives":
        lives = [
            {"type": "Valve", "time (h)": 1e5, "event": "failed" if n < failures else "running"} for n in range(10)
        ]
        valve, settings = VALVE, {"history": write_csv(tmp_path / "lives.csv", lives)}
    stated = plan([VALVE | {"failure_rate": f"{stats.chi2.ppf(0.9, 2 * failures + 2) / 2e6} /h"}])
    found = plan([valve], **settings).assets.target_period_h[0]
    assert found == pytest.approx(stated.assets.target_period_h[0], rel=2e-3)


def test_target_on_a_wearing_part_is_met_under_its_true_law(tmp_path):
    result = advised(tmp_path, log_of(3, 300, 200), target=0.0016, max_period="2 years")
    truth = plan([{"shape": 3, "scale": "300d", "service_time": 2, "repair_time": 30, "target": 0.0016}])
    assert 0.8 < result.assets.target_period_h[0] / truth.assets.target_period_h[0] < 1


@pytest.mark.parametrize(
    "spoilt",
    [{"target": "SIL 2"}, {"target": 1e-9}, {"mtbf": None}, {"quantity": 2, "needed": 1}],
    ids=["a whole loop's", "out of reach", "no life", "no common cause"],
)
def test_test_whose_target_cannot_be_judged_is_never_lengthened(spoilt):
    valve = VALVE | {"mtbf": "100000 years", "current_period": "6 months"}
    assert days_of(plan([valve])) > 1000
    assert days_of(plan([valve | spoilt], base="25d", rule="above")) == 175


@pytest.mark.parametrize(("stated", "named"), [(400, False), (150, True), (1200, True)])
def test_stated_mtbf_is_named_only_if_the_log_contradicts_it(stated, named, tmp_path):
    log = log_of(1, 400, 200, assets=100)
    found = re.findall(
        r"is [\d,]+ days, but the log's \d+ failures give (\d+) days",
        summary_of(advised(tmp_path, log, mtbf=f"{stated}d")),
    )
    assert list(map(float, found)) == [pytest.approx(100 * 2385 / (log.event == "failure").sum(), rel=0.08)] * named


def test_stated_wear_is_not_contradicted_by_services_that_prevent_its_failures(tmp_path):
    result = advised(tmp_path, log_of(3, 300, 100), shape=3, scale="300d")
    assert "stated MTBF" not in summary_of(result)


def test_clearing_a_contradicted_mtbf_plans_from_the_log(tmp_path):
    log = log_of(3, 300, 300)
    assert advised(tmp_path, log, mtbf="3000d", current_period="300d").assets.optimal_period_h[0] == 300 * 24
    assert days_of(advised(tmp_path, log, current_period="300d")) < 130


def test_stated_life_stops_no_service_that_only_the_log_shows(tmp_path):
    assert days_of(advised(tmp_path, log_of(1, 400, 200), mtbf="400d")) == pytest.approx(200, rel=0.03)


def test_failures_that_services_find_leave_the_guess_open(tmp_path):
    log = log_of(1, 1e9, 180)
    log.loc[[5, 50, 100, 150], "event"] = "failure"
    result = advised(tmp_path, log, mtbf="30 years")
    assert "it was guessed that failures stay unnoticed" in summary_of(result)


def test_table_of_lives_is_warned_of_a_period_beyond_its_oldest_age(tmp_path):
    lives = [{"type": "Pump", "time (h)": hours, "event": "failed"} for hours in (700, 900)]
    lives += [{"type": "Pump", "time (h)": 1000, "event": "running", "count": 300}]
    history = write_csv(tmp_path / "lives.csv", lives)
    slow, quick = (
        plan([{"type": "Pump", "law": "weibull", "service_time": 2, "repair_time": hours}], history=history)
        for hours in (5, 900)
    )
    assert quick.assets.period_h[0] < 1000 < slow.assets.period_h[0]
    assert ["beyond the oldest age" in summary_of(result) for result in (slow, quick)] == [True, False]
    assert "The mean life lies beyond the oldest age seen for 'Pump' (1,000 h)" in " ".join(fitted(history)["notes"])


def test_fit_bounds_the_mean_life_by_its_profile_likelihood(tmp_path):
    times = (1000 * np.random.default_rng(0).weibull(2, 15)).round()
    history = write_csv(tmp_path / "lives.csv", [{"time (h)": hours, "event": "failed"} for hours in times])
    (fit,) = fitted(history, "--law", "weibull")["fits"]

    def drop(mean):
        def loss(shape):
            return -stats.weibull_min.logpdf(times, shape, scale=mean / stats.weibull_min.mean(shape)).sum()

        return fit["log_likelihood"] + optimize.minimize_scalar(loss, bounds=(0.3, 9)).fun

    assert fit["mean_life_low"] < fit["mean_life"] < fit["mean_life_high"]
    assert [drop(fit["mean_life_low"]), drop(fit["mean_life_high"])] == pytest.approx([1.96**2 / 2] * 2, rel=1e-3)


def test_stated_figures_have_a_saving_and_no_range(tmp_path):
    found = document(plan([PUMP | {"current_period": "2 years"}]), tmp_path)
    against, pump = found["audit"]["against_today"], found["assets"][0]
    assert against["today"] == pytest.approx(8760 * (1 - pump["availability_current"]))
    assert against["plan"] == pytest.approx(8760 * (1 - pump["availability"]))
    ranges = against["saving_low"], against["saving_high"], pump["optimal_period_low_h"], pump["optimal_period_high_h"]
    assert ranges == (None,) * 4


def test_every_output_gives_the_same_ranges(tmp_path):
    result = planner.plan(SAMPLES / "plant_with_log.xlsx", start=START)
    found, (page, book) = document(result, tmp_path), result.write(tmp_path, "html,xlsx")
    against, seal = found["audit"]["against_today"], found["assets"][0]
    figures = against["today"] - against["plan"], against["saving_low"], against["saving_high"]
    words = "saves about {:.0f} hours of downtime a year ({:.0f} to {:.0f})".format(
        *(float(f"{x:.2g}") for x in figures)
    )
    html, front = page.read_text("utf-8"), openpyxl.load_workbook(book)["Summary"]
    assert words in html
    assert any(words in str(cell) for line in front.values for cell in line)
    assets = pd.read_excel(book, "Assets", engine="openpyxl").filter(like="Best period").iloc[0]
    assert assets.iloc[1] / assets.iloc[0] == pytest.approx(
        seal["optimal_period_high_h"] / seal["optimal_period_low_h"]
    )
    assert len(re.findall(r'class="doubt" points="\d', html)) == 12 + 8 + 8  # the seals, belts and motors


def test_log_that_begins_long_after_its_assets_says_so_and_the_cure_counts_them(tmp_path):
    days = np.random.default_rng(0).integers(0, 900, 12)
    log = pd.DataFrame(
        {"id": [f"P{n}" for n in range(12)], "date": np.datetime64("2024-01-01") + days, "event": "failure"}
    )
    figures = {"in_service": "2010-01-01", "service_time": 2, "repair_time": 30}
    unsure, sure = (advised(tmp_path, log.assign(**more), **figures) for more in ({}, {"Observed since": "2010-01-01"}))
    assert "a new column 'Observed since' of the log" in warnings(unsure)[0]
    assert (unsure.assets.status[0], sure.assets.failures[0]) == ("no-data", 12)
