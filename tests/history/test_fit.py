import json
import math
from datetime import date, timedelta

import numpy as np
import openpyxl
import pytest
from scipy import optimize, stats

import planner
from planner.reliability.lives import Lives
from tests.oracle import distribution
from tests.support import SAMPLES, errors, plan, run, solve, warnings, write_csv

NIST = [(time, 1) for time in (54, 187, 216, 240, 244, 335, 361, 373, 375, 386)] + [(500, 0)] * 10


@pytest.fixture
def fit(tmp_path):
    def fitted(records, *options, header=("time", "event")):
        done = run("fit", write_csv(tmp_path / "log.csv", [header, *records]), "--format", "json", "-o", "-", *options)
        assert done.exit_code == 0, done.stderr
        return json.loads(done.stdout)["fits"][0]

    return fitted


@pytest.mark.parametrize("factor", [1, 1e-3, 1e6])
def test_example_8_4_1_3_of_the_nist_handbook_in_any_unit_of_time(fit, factor):
    records = [(time * factor, event) for time, event in NIST]
    weibull, lognormal = fit(records, "--law", "weibull"), fit(records, "--law", "lognormal")
    assert (weibull["shape"], weibull["scale"] / factor) == pytest.approx((1.7208, 606.528), rel=1e-4)
    assert weibull["log_likelihood"] + 10 * math.log(factor) == pytest.approx(-75.135, rel=1e-4)
    assert (weibull["failures"], weibull["censored"]) == (10, 10)
    assert (lognormal["shape"], math.log(lognormal["scale"] / factor)) == pytest.approx((0.908914, 6.226015), rel=1e-4)


def test_counts_words_units_and_dates_give_the_same_fit(fit):
    since = date(2020, 1, 1)
    counted = [(time, "Failed", 1) for time, _ in NIST[:10]] + [(500, "suspended", 10)]
    dated = [(since, since + timedelta(time), "yes" if event else "no") for time, event in NIST]
    for found in (
        fit(counted, "--law", "weibull", header=("Time (days)", "Status", "Qty")),
        fit(dated, "--law", "weibull", header=("In service since", "Failed or last seen on", "event")),
    ):
        assert (found["shape"], found["scale"]) == pytest.approx((1.7208, 606.528 * 24), rel=1e-4)


@pytest.mark.parametrize(
    ("law", "shape"),
    [("exponential", 0), ("weibull", 2.2), ("gamma", 3.4), ("erlang", 3), ("lognormal", 0.6), ("dm", 0.7), ("dn", 0.8)],
)
def test_censored_and_truncated_sample_recovers_its_law(fit, law, shape):
    rng, truth = np.random.default_rng(7), distribution(law, shape, 1000)
    life = truth.rvs(4000, rng)
    entry = rng.uniform(0, 0.8, 4000) * truth.mean()
    seen = life > entry
    life, entry = life[seen], entry[seen]
    time = np.minimum(life, entry + 1.2 * truth.mean())
    found = fit(
        list(zip(time, (time == life) * 1, entry, strict=True)), "--law", law, header=("time", "event", "entry")
    )

    def log_likelihood(shape, scale):
        model = distribution(law, shape, scale)
        return np.where(time == life, model.logpdf(time), model.logsf(time)).sum() - model.logsf(entry).sum()

    assert found["log_likelihood"] == pytest.approx(log_likelihood(found["shape"], found["scale"]), rel=1e-9)
    assert found["scale_low"] < 1000 < found["scale_high"]
    assert law == "exponential" or found["shape_low"] < shape < found["shape_high"]
    if law not in ("exponential", "erlang"):
        best = optimize.minimize(
            lambda p: -log_likelihood(*np.exp(p)), np.log([shape, 1000]), method="Nelder-Mead", tol=1e-8
        )
        assert (found["shape"], found["scale"]) == pytest.approx(tuple(np.exp(best.x)), rel=1e-4)


def test_bounds_of_an_uncensored_lognormal_have_their_closed_form(fit):
    times = np.random.default_rng(0).lognormal(5, 0.5, 50)
    found, spread = fit([(time, 1) for time in times], "--law", "lognormal"), np.log(times).std()
    drop = stats.chi2.ppf(0.95, 1) / 50
    assert found["scale_high"] == pytest.approx(np.exp(np.log(times).mean() + spread * np.expm1(drop) ** 0.5), rel=1e-5)
    ratio = optimize.brentq(lambda r: 1 / r**2 - 1 + 2 * np.log(r) - drop, 0.1, 1)
    assert found["shape_low"] == pytest.approx(spread * ratio, rel=1e-5)


def test_a_handful_of_failures_among_100_survivors_converges(fit):
    times = [120.0, 340.0, 610.0, 790.0]
    found = fit([(time, 1) for time in times] + [(1000, 0)] * 100, "--law", "weibull")
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(times, right=[1000] * 100), 1.0, floc=0, scale=1e4)
    assert (found["shape"], found["scale"]) == pytest.approx((shape, scale), rel=1e-3)


def test_law_is_chosen_by_aicc_with_the_runners_up_behind_it(fit):
    found = fit([(time, 1) for time in np.random.default_rng(3).weibull(4, 500) * 900])
    assert (found["law"], found["aicc"]) == ("weibull", pytest.approx(4 - 2 * found["log_likelihood"] + 12 / 497))
    scores = [found["aicc"]] + [other["aicc"] for other in found["runners_up"]]
    assert (len(scores), scores) == (7, sorted(scores))


@pytest.mark.parametrize(
    ("records", "words"),
    [
        ([(10, 0, 0), (20, 0, 0)], "No unit has failed"),
        ([(10, 1, 0), (20, 0, 0)], "only one failure"),
        ([(10, 1, 0), (10, 1, 0), (5, 0, 0)], "same age"),
        ([(10.01, 1, 10), (10.02, 1, 10), (9000, 0, 10)], "stopped at its own bound"),
    ],
)
def test_records_that_cannot_support_a_fit_get_words_and_no_shape(fit, records, words):
    found = fit(records, "--law", "weibull", header=("time", "event", "entry"))
    assert (found["shape"], found["scale"], words in found["remark"]) == (None, None, True)


def test_kaplan_meier_counts_a_unit_only_after_its_entry():
    lives = Lives(
        np.array([2.0, 4, 5, 6]),
        np.array([True, True, False, True]),
        np.array([0.0, 0, 0, 3]),
        np.ones(4),
        np.full(4, np.nan),
    )
    assert lives.kaplan_meier()[1].tolist() == pytest.approx([2 / 3, 4 / 9, 0])


def test_bad_records_are_named_by_cell(tmp_path):
    done = run(
        "fit", write_csv(tmp_path / "log.csv", [("time", "event", "entry"), (-4, 1, 0), (9, "perhaps", 0), (5, 1, 8)])
    )
    assert done.exit_code == 2
    assert all(cell in done.stderr for cell in ("A2", "B3", "C4"))


def test_fit_writes_a_page_a_workbook_and_json_and_says_that_hours_were_assumed(tmp_path):
    done = run("fit", write_csv(tmp_path / "log.csv", [("time", "event"), *NIST]), "--law", "weibull", "-o", tmp_path)
    assert ("606.528" in done.stdout, "taken as hours" in done.stdout) == (True, True)
    assert 'class="steps"' in (tmp_path / "fit.html").read_text(encoding="utf-8")
    row = dict(zip(*openpyxl.load_workbook(tmp_path / "fit.xlsx")["Fits"].values, strict=True))
    assert row["Shape"] == pytest.approx(1.7208, rel=1e-4)


def test_history_fills_only_rows_without_life_data_and_overrides_nothing(tmp_path):
    log = write_csv(tmp_path / "log.csv", [("type", "time", "event"), *(("Pump", *record) for record in NIST)])
    times = {"type": "pump", "service_time": 1, "repair_time": 20}
    rows = [
        {"law": "weibull"},
        {"mtbf": 5e4, "shape": 3},
        {"model": "duty-cycle"},
        {"law": "weibull", "hidden_failures": "yes"},
    ]
    result = plan([times | row for row in rows], history=log)
    assert result.assets.model.tolist() == ["age", "age", "duty-cycle", "inspection"]
    lives = [{"shape": 1.7208, "scale": 606.528}, {}, {"mtbf": sum(time for time, _ in NIST) / 10}]
    expected = [solve(times | row | life).optimal_period_h for row, life in zip(rows, lives, strict=False)]
    assert result.assets.optimal_period_h[:3].tolist() == pytest.approx(expected, rel=1e-4)
    assert any("do not rule out a constant failure rate" in message for message in warnings(result))
    assert errors([times | {"type": "fan"}], history=log)[0].field == "mtbf"


def test_history_sheet_is_used_and_fitted_assets_are_marked(tmp_path):
    (page,) = planner.plan(SAMPLES / "fleet_with_history.xlsx").write(tmp_path, "html")
    assert "fitted to 38 failures" in page.read_text(encoding="utf-8")
