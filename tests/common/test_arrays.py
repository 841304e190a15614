"""Large plans keep columns that hold one value throughout as read-only views."""

import numpy as np
import pandas as pd
import pytest

from planner.common.arrays import compact
from tests.test_mixtures import outcome

SIZE = 5_000


@pytest.mark.parametrize(
    ("usual", "other"),
    [(np.nan, 1.0), (0.0, -0.0), (-1, 3), (False, True), (np.datetime64("NaT", "D"), np.datetime64("2027-01-01"))],
)
def test_column_takes_no_memory_unless_one_value_differs(usual, other):
    column = np.full(SIZE, usual)
    assert (compact(column, SIZE).strides, compact(column, SIZE).tobytes()) == ((0,), column.tobytes())
    column[SIZE // 2] = other
    assert compact(column, SIZE) is column


@pytest.mark.parametrize("seed", [5, 6, 9, 11])
def test_plan_is_the_same_with_compact_columns(seed, tmp_path, monkeypatch):
    expected = outcome(seed, tmp_path)
    monkeypatch.setattr("planner.common.arrays._FEWEST_TO_COMPACT", 1)
    pd.testing.assert_frame_equal(outcome(seed, tmp_path), expected)
