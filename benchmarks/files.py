"""From an xlsx file to the three default outputs, as whole processes, against pandas copying the same file."""

import tempfile
from pathlib import Path

from benchmarks.common import START, heading, often_checked, process, register, row

COPY = "import sys, pandas; pandas.read_excel(sys.argv[1], engine='openpyxl').to_excel(sys.argv[2], engine='openpyxl')"


def main(folder: Path) -> None:
    heading("Run", "Seconds", "Ratio", "Peak memory, MB", "HTML, MB")
    small, large = folder / "small.xlsx", folder / "large.xlsx"
    register(10_000).to_excel(small, index=False)
    process("-c", f"from benchmarks.common import register; register(100_000).to_excel({str(large)!r}, index=False)")
    before = process("-c", COPY, small, folder / "copy.xlsx", repeats=5)
    row("pandas reads and writes 10,000 rows", f"{before.seconds:.2f}", "", f"{before.megabytes:.0f}", "")
    for name, path, repeats in (("10,000", small, 5), ("100,000", large, 1)):
        run = process("-m", "planner", "plan", path, "--start", START, "-o", folder / "plan", repeats=repeats)
        ratio, html = run.seconds / before.seconds, (folder / "plan" / "schedule.html").stat().st_size / 1e6
        figures = f"{run.seconds:.2f}", f"{ratio:.2f} × the row above", f"{run.megabytes:.0f}", f"{html:.1f}"
        row(f"`planner plan`, {name} assets", *figures)
        before = run


def many_systems(folder: Path) -> None:
    """The same assets in one system and in 2,500, whose calendars have few visits or many."""
    heading("10,000 assets", "One system, seconds", "2,500 systems, seconds", "Ratio")
    path = folder / "systems.xlsx"
    for name, assets in (
        ("Half wear out; few visits", register(10_000)),
        ("Hidden failures; a visit every week or so", often_checked(10_000)),
    ):
        times = []
        for systems in (1, 2500):
            assets.assign(system=[f"S{n % systems}" for n in range(len(assets))]).to_excel(path, index=False)
            run = process("-m", "planner", "plan", path, "--start", START, "-o", folder / "plan", repeats=3)
            times.append(run.seconds)
        row(name, f"{times[0]:.2f}", f"{times[1]:.2f}", f"{times[1] / times[0]:.2f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
        many_systems(Path(scratch))
