"""Lists the assets that fail most."""

from dataclasses import dataclass

import numpy as np

from planner.history.events import Log

_MOST = 20  # assets, which fit on one screen


@dataclass(frozen=True)
class FailingAsset:
    """This is one asset's total of failures in the log."""

    id: str
    type: str | None
    failures: int
    share: float
    """This is its share of all the failures in the log."""
    downtime_h: float
    cost: float
    """Downtime and cost are sums over the repairs that give them, or NaN if none does."""
    task: str | None
    """This is the component or job that failed most often."""


def most_failing(log: Log | None) -> list[FailingAsset]:
    """Return the assets with the most failures, the worst first."""
    if log is None:
        return []
    failures = log.events[log.events["failed"]].join(log.streams, on="stream")
    by_asset = failures.groupby("asset")
    totals = (
        by_asset[["repair_time", "repair_cost"]]
        .sum(min_count=1)
        .assign(failures=by_asset.size())
        .join(log.assets[["id", "type"]])
    )
    worst = totals.sort_values(
        ["failures", "repair_time", "repair_cost", "id"], ascending=[False, False, False, True]
    ).head(_MOST)
    return [
        FailingAsset(
            row["id"] or "The asset",
            row["type"] or None,
            int(row["failures"]),
            row["failures"] / len(failures),
            float(row["repair_time"]),
            float(row["repair_cost"]),
            failures["task"][np.asarray(failures["asset"] == asset)].mode().iat[0] or None,
        )
        for asset, row in worst.iterrows()
    ]
