"""Defines the result that ``planner.plan`` returns."""

import os
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path

import pandas as pd

from planner.audit.plan import Audit
from planner.common.problems import Problem
from planner.report.plain.records import asset_columns, service_columns, system_records
from planner.settings import DEFAULT_FORMATS


class Plan:
    """This is a finished plan. Get one from ``planner.plan``."""

    def __init__(self, audit: Audit) -> None:
        self._audit = audit

    @cached_property
    def assets(self) -> pd.DataFrame:
        """Return one row for each asset, in the file's order, with the columns of ``assets[]`` in schedule.json."""
        columns = asset_columns(self._audit)
        return pd.DataFrame(columns, columns["id"].index)

    @cached_property
    def systems(self) -> pd.DataFrame:
        """Return one row for each system, with the columns of ``systems[]`` in schedule.json."""
        numbers = dict.fromkeys(("base_period_h", "availability_best", "availability"), float)
        return pd.DataFrame(system_records(self._audit)).astype(numbers)

    @cached_property
    def services(self) -> pd.DataFrame:
        """Return the rows of schedule.csv, by date, without the record of the run."""
        batches = (pd.DataFrame(service_columns(self._audit, batch)) for batch in self._audit.services())
        return pd.concat(batches, ignore_index=True)

    @property
    def problems(self) -> tuple[Problem, ...]:
        """Return the warnings and, with ``skip_invalid``, the errors of the rows that were left out."""
        return tuple(self._audit.problems)

    def write(self, directory: str | os.PathLike[str], formats: str | Iterable[str] = DEFAULT_FORMATS) -> list[Path]:
        """Write schedule.html, schedule.xlsx and so on, and return their paths.

        Raises ``OSError`` if they cannot be written or one would replace the input; earlier files then stay whole.
        """
        from planner.report import write_plan

        return write_plan(self._audit, Path(directory), formats)
