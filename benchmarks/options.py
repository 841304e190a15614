"""What each scheduling option does to a plan, and what it adds to the time for 10,000 assets.

Given a file and its options, as for ``planner plan``, it prints only what the options do to that file's plan.
"""

import json
import sys
import tempfile
from pathlib import Path

from benchmarks.common import START, heading, process, register, row
from planner.common.resources import SAMPLE_FLEET

OPTIONS = [
    "",
    "--workdays mon-fri --holidays DE",
    "--step week",
    "--step month",
    "--base fewest-visits",
    "--base optimal --visit-time 2h",
    "--multiples 1,2,4,12",
    "--level",
]
PLAN = ("-m", "planner", "plan", "--start", START)


def _label(options: str) -> str:
    return f"`{options}`" if options else "default"


def effects(*source: str | Path) -> None:
    heading("Option", "Visits a year", "Peak labour, h", "Downtime, h a year", "Assets outside their interval")
    for options in OPTIONS:
        plan = json.loads(process(*PLAN, *source, *options.split(), "--format", "json", "-o", "-").output)
        visits = [visit for system in plan["systems"] for visit in system["visits"] if visit["services"]]
        ways = [way for system in plan["audit"]["systems"] for way in system["alternatives"] if way["key"] == "plan"]
        downtime, outside = (sum(way[key] for way in ways) for key in ("downtime_h_per_year", "assets_outside"))
        row(_label(options), len(visits), f"{max(v['labour_hours'] for v in visits):g}", f"{downtime:,.0f}", outside)


def times(folder: Path) -> None:
    heading("Option, 10,000 assets in one system", "Seconds", "Added", "× the default")
    register(10_000).drop(columns="system").to_csv(path := folder / "register.csv", index=False)
    default = 0.0
    for options in (*OPTIONS, "--capacity 5000", "--format html,xlsx,json,csv", "--format html,xlsx,json,ics"):
        taken = process(*PLAN, path, *options.split(), "-o", folder, repeats=2).seconds
        default = default or taken
        row(_label(options), f"{taken:.1f}", f"{taken - default:+.1f}", f"{taken / default:.2f}")
    heading("Sample fleet", "Seconds", "× the default")
    plain, simulated = (process(*PLAN, SAMPLE_FLEET, *flag, "-o", folder).seconds for flag in ([], ["--simulate"]))
    row("`--simulate`", f"{simulated:.1f}", f"{simulated / plain:.1f}")


if __name__ == "__main__":
    effects(*(sys.argv[1:] or [SAMPLE_FLEET]))
    if not sys.argv[1:]:
        with tempfile.TemporaryDirectory() as scratch:
            times(Path(scratch))
