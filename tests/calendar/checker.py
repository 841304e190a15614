"""Checks a schedule.csv against its inventory with the standard library alone, as an outside auditor would."""

import calendar
import csv
from collections import defaultdict
from datetime import datetime, timedelta
from itertools import pairwise

HOURS = {"h": 1, "days": 24, "weeks": 168}


def rows_of(path):
    with open(path, encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def after(moment, length):
    number, unit = length.split()
    if unit != "months":
        return moment + timedelta(hours=float(number) * HOURS[unit])
    year, month = divmod(moment.year * 12 + moment.month - 1 + int(number), 12)
    days = calendar.monthrange(year, month + 1)[1]
    at_end = moment.day == calendar.monthrange(moment.year, moment.month)[1]
    return moment.replace(year=year, month=month + 1, day=days if at_end else min(moment.day, days))


def crewless(since, limit, working):
    """Whether there is no working day after the day of ``since`` up to the limit."""
    return not any(working(since.date() + timedelta(n)) for n in range(1, (limit.date() - since.date()).days + 1))


def faults(schedule, inventory, start, end, working, intervals=None):
    """Every broken rule, with whether the schedule itself owns up to it. ``intervals`` are hours, by id."""
    served, found = defaultdict(list), []
    for line in rows_of(schedule):
        served[line["id"], line["task"]].append(line)
    for asset in rows_of(inventory):
        key = asset["id"], asset.get("task", "")
        lines, last = served.pop(key, []), asset.get("last_service")
        moments = [datetime.fromisoformat(line["date"]) for line in lines]
        each = float(asset.get("labour_hours") or float(asset.get("check_time") or 0) + float(asset["service_time"]))
        labour = each * float(asset.get("quantity") or 1)
        found += [(key, "labour", False) for line in lines if abs(float(line["labour_hours"]) - labour) > 1e-9]
        found += [(key, "day off", False) for day in moments if not (working(day.date()) and start <= day < end)]
        found += [(key, "order", False) for earlier, later in pairwise(moments) if later <= earlier]
        previous = [datetime.fromisoformat(last) if last else start, *moments]
        for since, day, line in zip(previous, [*moments, None], [*lines, None], strict=True):
            limit = after(since, asset["max_period"]) if asset.get("max_period") else datetime.max
            excused = limit < end and crewless(max(since, start - timedelta(1)), limit, working)
            if day is None:
                found += [(key, "missing", False)] if limit < end and not excused else []
            elif day > limit:
                found.append((key, "past limit", excused and line["gap"] == "past max_period"))
            elif since is previous[0] and not last:
                continue
            elif asset.get("min_period") and day < after(since, asset["min_period"]):
                found.append((key, "under minimum", line["gap"] == "under min_period"))
            elif intervals:
                low, high = intervals[asset["id"]]
                if not low * (1 - 1e-6) <= (day - since) / timedelta(hours=1) <= high * (1 + 1e-6):
                    found.append((key, "outside", bool(line["gap"])))
    return found + [(key, "unknown", False) for key in served]
