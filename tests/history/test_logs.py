"""From a work-order log to lives, and on to a plan."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import planner
from tests.history.test_lives import HISTORIES, fitted
from tests.support import (
    SAMPLES,
    START,
    document,
    errors,
    every,
    plan,
    published,
    run,
    solve,
    warnings,
    write_book,
    write_csv,
)

TIMES = {"service_time": 2, "repair_time": 30}


def order(day, event="corrective", asset="P1", **others):
    return {"Asset": asset, "Date": str(date(2026, 1, 1) + timedelta(day)), "Order type": event} | others


def constant_rate(tmp_path, rows, *options):
    """The failures, and the days of all lives together."""
    (fit,) = fitted(write_csv(tmp_path / "log.csv", rows), "--law", "exponential", *options)["fits"]
    return fit["failures"], round(fit["scale"] * fit["failures"] / 24, 6)


def simulated(seed, shape, scale, period, minimal=False, assets=150, days=3600):
    """Life and the period are days. A service comes a period after the last renewal."""
    rng, rows, end = np.random.default_rng(seed), [], date(2026, 12, 31)
    for asset in range(assets):
        renewed = hazard = 0.0
        while True:
            hazard += rng.exponential()
            age = min(scale * hazard ** (1 / shape), period)
            if (day := renewed + age) > days:
                break
            kind, hours = ("corrective", 30) if age < period else ("preventive", 2)
            when = end - timedelta(days - int(day))
            rows.append(
                {"Asset": f"P{asset}", "Date": when, "Order type": kind, "Downtime": hours * rng.uniform(0.5, 1.5)}
            )
            if not minimal or age == period:
                renewed, hazard = day, 0.0
    return pd.DataFrame(rows).sample(frac=1, random_state=0)


def test_spans_between_events_are_lives():
    (fit,) = fitted(HISTORIES / "orders.csv", "--law", "weibull")["fits"]
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData([100, 227], right=[43, 106]), 3, floc=0, scale=200)
    assert (fit["failures"], fit["censored"]) == (2, 2)
    assert (fit["shape"], fit["scale"]) == pytest.approx((shape, 24 * scale), rel=1e-4)


def test_first_and_last_spans_count_where_their_ends_are_known(tmp_path):
    rows = [order(10), order(30), order(30, "preventive"), order(70, "PM")]
    assert constant_rate(tmp_path, rows) == (1, 60)
    assert constant_rate(tmp_path, rows, "--until", "2026-04-11") == (1, 90)
    assert constant_rate(tmp_path, rows, "--until", "2026-02-10") == (1, 30)
    assert constant_rate(tmp_path, rows, "--set", "in_service=2026-01-01") == (2, 70)


def test_site_codes_are_listed_with_their_counts_and_never_guessed(tmp_path):
    rows = [order(day, code) for day, code in enumerate(["PM01", "PM01", "PM02", "ZX", "PM01"])]
    refused = run("fit", write_csv(tmp_path / "log.csv", rows))
    assert (refused.exit_code, "'PM01' (3), 'PM02' (1) and 'ZX' (1)" in refused.stderr) == (2, True)
    options = [f"--value=event:{pair}" for pair in ("PM01=failure", "pm02=service", "*=ignore")]
    assert constant_rate(tmp_path, rows, *options) == (2, 4)
    assert "Taken as ignore: 'ZX' (1)" in run("fit", tmp_path / "log.csv", *options).stderr


def test_untidy_rows_are_set_aside_and_counted_and_a_bad_cost_keeps_its_date(tmp_path):
    def row(day, **others):
        return order(day) | {"Status": "Closed", "Cost": 10} | others

    good = [row(40, Cost=-5), row(0), row(90, Cost="n.k."), row(100)]
    bad = [row(0), row(5, Status="Open"), row(6, Status="Cancelled"), row(7, Asset=""), row(8, Date="31/31/26")]
    path = write_csv(tmp_path / "log.csv", good + bad)
    path.write_text(path.read_text() + "P1,2026-01-20,corrective,Closed,3,50\n")
    found = fitted(path, "--law", "exponential")
    assert (found["fits"][0]["failures"], found["fits"][0]["scale"], found["most_failures"][0]["cost"]) == (
        3,
        pytest.approx(800),
        20,
    )
    said = " ".join(problem["message"] for problem in found["problems"])
    for words in (
        "shifted: 1 row",
        "cancelled: 2 rows",
        "no asset is named: 1 row",
        "be read: 1 row",
        "every cell: 1 row",
        "without the cost",
    ):
        assert words in said


def test_atlas_export_in_which_id_is_the_order_s_and_category_its_kind(tmp_path):
    rows = [
        {"ID": n, "Status": "COMPLETE", "Category": "Breakdown", "Asset Name": "Fan", "Completed On": f"2026-01-{day}"}
        for n, day in enumerate((10, 14, 20))
    ]
    assert constant_rate(tmp_path, rows) == (2, 10)


def test_failure_that_hides_happened_at_some_time_since_the_check_before(tmp_path):
    kinds = ["PM", "running", "failure", "running", "running", "failure", "failure", "running"]
    path = write_csv(tmp_path / "log.csv", [order(10 * n, kind) for n, kind in enumerate(kinds)])
    (fit,) = fitted(path, "--law", "exponential", "--set", "hidden_failures=yes")["fits"]
    # Three of seven checks found a failure.
    assert fit["scale"] == pytest.approx(240 / -np.log(4 / 7), rel=1e-5)


def test_bus_that_was_bought_used_is_warned_of_and_the_cure_leaves_its_first_span_out(tmp_path):
    rows = [order(30 * n, Odometer=km) for n, km in enumerate((400_000, 405_000, 412_000, 418_000))]
    path = write_csv(tmp_path / "log.csv", rows)
    assert "--set observed_since=" in fitted(path)["problems"][0]["message"]
    (fit,) = fitted(path, "--law", "exponential", "--set", "observed_since=2026-01-01")["fits"]
    assert (fit["scale"], fit["unit"]) == (pytest.approx(6000), "km")


@pytest.mark.parametrize("example", published("power_law"), ids=lambda example: example["source"][:4])
def test_published_power_laws_and_trend_tests(example, tmp_path):
    rows = [("id", "meter", "event")]
    for number, (ages, end) in enumerate(zip(example["failures"], example["end"], strict=True)):
        rows += [*((number, age, "failure") for age in ages), (number, end, "running")]
    (fit,) = fitted(write_csv(tmp_path / "log.csv", rows), "--repair", "minimal")["fits"]
    assert [fit[key] for key in ("shape", "scale", "laplace")] == pytest.approx(
        [example[key] for key in ("shape", "scale", "laplace")], rel=1e-6
    )


def test_trend_that_contradicts_renewal_is_warned_of(tmp_path):
    for minimal in (False, True):
        simulated(1, 2.5, 900, np.inf, minimal, assets=10).to_csv(tmp_path / "log.csv", index=False)
        assert ("--repair minimal" in (fitted(tmp_path / "log.csv")["fits"][0]["remark"] or "")) == minimal


@pytest.mark.parametrize(("repair", "model"), [("renews", "age"), ("minimal", "minimal-repair")])
@pytest.mark.parametrize("seed", range(3))
def test_log_of_a_simulated_fleet_alone_gives_back_its_best_period(repair, model, seed):
    assets = planner.plan(simulated(seed, 2.5, 400, 300, repair == "minimal"), start=START, repair=repair).assets
    truth = solve({"model": model, "shape": 2.5, "scale": "400d"} | TIMES).optimal_period_h
    assert (len(assets), set(assets.model), assets.optimal_period_h[0]) == (
        150,
        {model},
        pytest.approx(truth, rel=0.05),
    )


def test_log_without_wear_drops_no_service_that_the_site_does(tmp_path):
    simulated(0, 1, 200, 300, assets=8).to_csv(log := tmp_path / "log.csv", index=False)
    result = plan([{"id": "P0", "current_period": "6 months"}, {"id": "P1"}], history=log)
    assert result.assets.status.tolist() == ["scheduled"] * 2
    assert result.assets.period_h.tolist() == pytest.approx([4380, 300 * 24], rel=0.03)


def test_log_of_failures_alone_that_shows_no_wear_puts_nothing_on_a_timer():
    result = planner.plan(simulated(0, 1, 200, np.inf, assets=8), start=START)
    assert set(result.assets.status) == {"run-to-failure"}
    assert "servicing on a timer gains nothing" in warnings(result)[-1]


def test_log_without_durations_asks_for_them_and_the_cure_plans():
    log = simulated(0, 3, 400, 300, assets=20).drop(columns="Downtime")
    assert {problem.field for problem in errors(log)} == {"check_time", "repair_time"}
    assert set(planner.plan(log, start=START, set=TIMES).assets.status) == {"scheduled"}


def test_log_without_durations_keeps_a_stated_period_and_the_cure_judges_it(tmp_path):
    simulated(0, 3, 400, 300).drop(columns="Downtime").to_csv(log := tmp_path / "log.csv", index=False)
    rows = [{"id": f"P{number}", "current_period": "300d"} for number in range(150)]
    kept, judged = (plan(rows, history=log, set=figures) for figures in ({}, TIMES))
    assert "give the repair time and the service time" in warnings(kept)[0]
    assert kept.assets.period_h[0] == pytest.approx(300 * 24, rel=0.03)
    truth = solve({"shape": 3, "scale": "400d"} | TIMES).optimal_period_h
    assert judged.assets.period_h[0] == pytest.approx(truth, rel=0.15)


def test_workbook_of_register_programme_and_log_plans_with_no_option_and_marks_its_evidence(tmp_path):
    found = document(planner.plan(SAMPLES / "plant_with_log.xlsx", start=START), tmp_path)
    orders = pd.read_excel(SAMPLES / "plant_with_log.xlsx", "Work orders", header=2, engine="openpyxl")
    repairs = orders[(orders.Component == "Seal") & (orders["Order type"] == "Corrective")]
    seal = found["assets"][0]
    (evidence,) = (entry["fitted"] for entry in found["audit"]["assets"] if entry["index"] == 0)
    assert (seal["task"], seal["model"], seal["last_service"]) == (
        "Seal",
        "age",
        str(orders[(orders.Asset == "P-1") & (orders.Component == "Seal")]["Completed on"].max().date()),
    )
    assert f"fitted to {len(repairs)} failures" in evidence
    assert f"repair time {repairs['Downtime (h)'].mean():.3g} h from {len(repairs)} repairs" in evidence
    assert (
        found["most_failures"][0]["failures"] == orders[orders["Order type"] == "Corrective"].Asset.value_counts().max()
    )


@pytest.mark.parametrize(
    ("row", "last", "first"),
    [
        ({"shape": 3, "scale": "900d"} | TIMES, "2026-12-07", None),
        ({"shape": 3, "scale": "900d", "model": "minimal-repair"} | TIMES, "2026-10-28", None),
        ({"shape": 3, "scale": "9000d", "max_period": "100d"} | TIMES, "2026-10-28", "2027-02-05"),
        ({"current_period": "100d"}, "2026-10-28", "2027-02-05"),
        (every("100d", last_service="2026-11-01"), "2026-11-01", "2027-02-09"),
    ],
)
def test_repair_restarts_only_a_life_that_it_renews(row, last, first, tmp_path):
    log = write_csv(tmp_path / "log.csv", [order(300, "PM"), order(340), order(400, "PM")])  # the last is still to come
    asset = plan([row | {"id": "P1"}], history=log).assets.iloc[0]
    assert (asset.last_service, asset.next_service) == (last, first or asset.next_service)


def test_log_gives_meter_and_usage(tmp_path):
    rows = [
        order(day, kind, Odometer=km)
        for day, kind, km in ((265, "reading", 50_000), (300, "PM", 53_000), (355, "reading", 59_000))
    ]
    asset = plan([{"id": "P1", "max_period": "10000 km"}], history=write_csv(tmp_path / "log.csv", rows)).assets.iloc[0]
    assert (asset.period_h, asset.next_service) == (2400, "2027-01-31")  # 100 km a day, and 4,000 left on 22 December


def test_two_logs_without_a_kind_are_joined_with_scoped_options(tmp_path):
    log = simulated(0, 3, 400, 300, assets=20)
    for kind, part in log.groupby("Order type"):
        part.drop(columns="Order type").to_csv(tmp_path / f"{kind}.csv", index=False)
    log.to_csv(tmp_path / "all.csv", index=False)
    rows, files = (
        [{"id": f"P{n}", "type": "Pump"} for n in range(20)],
        [tmp_path / "corrective.csv", tmp_path / "preventive.csv"],
    )
    apart = plan(rows, history=files, set=["corrective.csv!event=failure", "preventive!event=service"])
    pd.testing.assert_frame_equal(apart.assets, plan(rows, history=tmp_path / "all.csv").assets)
    assert plan(rows, **document(apart, tmp_path)["settings"]).assets.dates.tolist() == apart.assets.dates.tolist()


def test_assets_that_never_failed_count_where_the_register_dates_them(tmp_path):
    log = write_csv(tmp_path / "log.csv", [order(100), order(200)])
    rows = [
        {"id": code, "type": "Pump", "in_service": "2026-01-01", "model": "duty-cycle"} | TIMES for code in ("P1", "P2")
    ]
    expected = solve({"mtbf": "200d", "model": "duty-cycle"} | TIMES).optimal_period_h
    assert plan(rows, history=log).assets.optimal_period_h.tolist() == [24 * round(expected / 24)] * 2


def test_sheet_named_log_refuses_no_workbook_that_planned_before(tmp_path):
    path = write_book(tmp_path / "in.xlsx", Assets=[every("1y", id="P1")], Log=[order(1, "ZX")])
    assert "no account of the sheet 'Log'" in warnings(planner.plan(path, start=START))[0]


def test_minimal_repair_has_its_published_optimum_and_joint_replenishment_its_own():
    example = published("minimal_repair")
    row = {"model": "minimal-repair"} | {key: example[key] for key in ("shape", "scale", "service_cost", "repair_cost")}
    asset = solve(row, criterion="cost")
    assert (asset.optimal_period_h, asset.cost_rate_best) == pytest.approx(
        (example["optimal_period"], example["cost_rate"]), rel=1e-8
    )
    example = published("base_and_multiples")  # its unit of time is taken as 1,000 hours
    rows = [
        row | {"shape": 2, "service_cost": cost, "repair_cost": wear}
        for cost, wear in zip(example["service_cost"], example["wear"], strict=True)
    ]
    result = plan(rows, criterion="cost", base="optimal", visit_cost=example["visit_cost"], step="none", mu=0.5)
    base = result.systems.base_period_h[0]
    assert (result.assets.multiple.tolist(), base) == (
        example["optimal_multiples"],
        pytest.approx(1000 * example["optimal_base"], abs=1 / 60),
    )
    assert 1000 * (result.assets.cost_rate.sum() + example["visit_cost"] / base) == pytest.approx(
        example["optimal_cost_rate"], rel=1e-8
    )


@pytest.mark.parametrize(("law", "shape", "repair"), [("weibull", 1.3, 0.05), ("weibull", 40, 30), ("gamma", 3, 8)])
def test_minimal_repair_against_brute_force_and_its_simulation(law, shape, repair):
    life = (stats.weibull_min if law == "weibull" else stats.gamma)(shape, scale=2000)
    best = optimize.minimize_scalar(
        lambda x: (2 - repair * life.logsf(np.exp(x))) / np.exp(x), bounds=(4, 14), options={"xatol": 1e-9}
    )
    row = {
        "model": "minimal-repair",
        "law": law,
        "shape": shape,
        "scale": 2000,
        "service_time": 2,
        "repair_time": repair,
    }
    asset = solve(row, simulate=True)
    assert asset.optimal_period_h == pytest.approx(np.exp(best.x), rel=1e-4)
    assert 1 - asset.availability_simulated == pytest.approx(1 - asset.availability, rel=0.05)
