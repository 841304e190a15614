"""Judges what each column holds by a sample of its cells: dates, periods, codes, a few values or free text."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property, lru_cache

import numpy as np

from planner.common.arrays import Floats, Moments
from planner.common.phrases import quoted
from planner.sheets.cells import Cell, CellError, fault_in, is_blank, shown
from planner.sheets.dates import EARLIEST, date_order, parse_date
from planner.sheets.languages import fold, phrase_of, topics_of, word_list, words_of
from planner.sheets.layout import Grid, cells_of
from planner.sheets.named_days import parse_days
from planner.sheets.numbers import Spelling, parse_quantity
from planner.sheets.period_words import period_before_a_remark, period_in
from planner.sheets.rows import MOST_ROWS_BY_HAND
from planner.sheets.units import PLAIN, Dimension, Unit, parse_unit
from planner.sheets.whichever_first import parts_of_cell

NEARLY_ALL = 0.95
"""This share of the cells allows for a stray one."""
MOST = 0.7
"""This share of its filled cells must fit before a column is said to hold something. The rest may be remarks."""
_SAMPLE_ROWS = 1500  # enough to show a share to within a few percent, and quick for any size of table
_TRIED_VALUES = 120  # the commonest distinct values stand for the others
_FEW_VALUES = 25  # a list of classes or codes is seldom longer, and free text is
_FULL_ROWS, _HOLLOW = 5, 0.25  # a row is hollow with a quarter of the cells that the fullest of the first five has
_WIDEST_LIST = 80  # columns; in a wider table, such as a grid of days, full rows differ that much
_RECENT_DIGITS = 20_100_000  # from 2010 on, such a number that is a day of the calendar is seldom anything else
_SERIAL_DATES = (36_526, 54_789)  # 2000 to 2049, as a spreadsheet counts days

_NO_UNITS_IN_HEADERS = ("cycle", "ciclo", "tag", "an", "mon", "operations")  # these are units only in a cell
_DISTANCE_WORDS = re.compile(r"odom|mileage|milage|kilom|quilom|chilom|пробег|пробіг", re.IGNORECASE)
_YEAR = re.compile(r"(?:\d\d?[-/.])?20[0-4]\d")  # perhaps with its month
_CODE = re.compile(r"(?=.*\d)(?=.*[^\W\d])[\w./#-]+(?: [\w./#-]+)?")


@lru_cache(maxsize=8192)
def _number(text: str) -> float:
    if re.match(r"[-+$€£]?\s*[\d.,]", text):
        with suppress(CellError):
            number, unit = parse_quantity(text, Spelling("," if re.search(r",\d\d?$", text) else "."))
            return number if unit is PLAIN or unit.top in (Dimension.MONEY, Dimension.DISTANCE) else np.nan
    return np.nan


def unit_named(word: str) -> Unit | None:
    """Return the unit of time, distance or cycles that one word names. A lone letter, but for h and d, names none."""
    if len(word) > 1 or word in "hd":
        with suppress(CellError):
            unit = parse_unit(word)
            counted = unit and unit.top in (Dimension.TIME, Dimension.DISTANCE, Dimension.CYCLES) and not unit.bottom
            return unit if unit and counted and unit.label != "seconds" else None
    return None


@lru_cache(maxsize=8192)
def says_nothing(text: str) -> bool:
    """Tell whether a cell is blank, or a word such as N/A or NIL that stands for a blank."""
    return is_blank(text) or (len(text) < 12 and phrase_of(text) in word_list("words", "unknown"))


def _holds_days(text: str) -> bool:
    try:
        return bool(parse_days(text).weekdays) and len(text) > 2
    except CellError:
        return False


@dataclass(frozen=True, eq=False)
class Profile:
    """A profile describes one column by a sample. The samples of all columns of a table are of the same rows."""

    index: int
    header: str
    letter: str
    cells: list[Cell]
    epoch: datetime

    def __str__(self) -> str:
        return quoted(self.header) if self.header else f"Column {self.letter}"

    @cached_property
    def topics(self) -> frozenset[str]:
        return topics_of(self.header)

    def speaks_of(self, *topics: str) -> bool:
        """Tell whether the header has a word for any of these topics."""
        return not self.topics.isdisjoint(topics)

    @property
    def speaks_of_distance(self) -> bool:
        """Tell whether its header has a word such as odometer or mileage."""
        return bool(_DISTANCE_WORDS.search(fold(self.header)))

    @property
    def is_of_no_use(self) -> bool:
        """Tell whether its header speaks of a warranty or the like. The word 'notes' after 'Last done' is ignored."""
        topics = map(topics_of, words_of(self.header))
        with_notes = self.speaks_of("remark") and self.speaks_of("last", "next")
        return self.speaks_of("aside") and not (with_notes and all("remark" in own for own in topics if "aside" in own))

    @cached_property
    def header_units(self) -> list[Unit]:
        """Return the units that the header names, other than as a word for 'date' or 'period'."""
        words = [word for word in words_of(self.header) if word not in _NO_UNITS_IN_HEADERS]
        return list(dict.fromkeys(filter(None, map(unit_named, words))))

    @cached_property
    def texts(self) -> list[str]:
        """Return each sampled cell as text, with '' for a blank or an error."""
        return ["" if says_nothing(text := shown(cell)) or fault_in(cell) else text for cell in self.cells]

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(filter(None, self.texts))

    @property
    def example(self) -> str:
        """Return its commonest cell, in quotes."""
        return quoted(self.counts.most_common(1)[0][0])

    @property
    def filled_share(self) -> float:
        """Return the share of the rows that hold something."""
        return self.counts.total() / len(self.cells)

    def share(self, fits: Callable[[str], object]) -> float:
        """Return the share of the filled cells that pass a test."""
        tried = self.counts.most_common(_TRIED_VALUES)
        return sum(times for text, times in tried if fits(text)) / max(sum(times for _, times in tried), 1)

    @property
    def variety(self) -> float:
        """Return the distinct values for each filled cell: 1 if none repeats."""
        return len(self.counts) / max(self.counts.total(), 1)

    @property
    def has_few_values(self) -> bool:
        return 0 < len(self.counts) <= _FEW_VALUES and self.variety < 1

    @cached_property
    def numbers(self) -> Floats:
        return np.array([_number(text) for text in self.texts])

    @cached_property
    def holds_numbers(self) -> bool:
        return self.share(lambda text: not np.isnan(_number(text))) >= MOST and not self.holds_dates

    @cached_property
    def own_date_order(self) -> str | None:
        return date_order(self.counts)

    @cached_property
    def _are_recent_serials(self) -> bool:
        """Tell whether numbers under 'Last calibration' are all dates of a few years, which readings never are."""
        numbers = self.numbers[self.numbers > 0]
        dated = self.speaks_of("last", "next") and not (self.speaks_of("meter") or self.header_units)
        return bool(
            dated
            and len(numbers) > 5
            and np.mean((numbers > _SERIAL_DATES[0]) & (numbers < _SERIAL_DATES[1])) > NEARLY_ALL
        )

    def _date(self, text: str, order: str | None = None) -> date | None:
        if len(text) < 5 or not re.search(r"\d", text):
            return None
        if not np.isnan(number := _number(text)):
            digits = 19_500_101 <= number <= 20_991_231
            serial = digits or _SERIAL_DATES[0] <= number <= _SERIAL_DATES[1]
            plain = digits and number > _RECENT_DIGITS and not self.speaks_of("code", "order", "asset", "cost")
            if not (plain or (serial and (self.speaks_of("date") or self._are_recent_serials))):
                return None
        try:
            moment = parse_date(text, self.own_date_order or order or "dmy", self.epoch)
        except CellError:
            return None
        return moment.date() if moment >= EARLIEST else None

    @cached_property
    def holds_dates(self) -> bool:
        """Tell whether it holds dates. Words such as 'pending' may stand in half of the cells."""
        return self.date_share >= 0.5

    @cached_property
    def date_share(self) -> float:
        return self.share(self._date)

    def dates(self, order: str | None = None) -> Moments:
        known = {text: self._date(text, order) for text in self.counts}
        return np.array([known.get(text) for text in self.texts], dtype="datetime64[D]")

    @cached_property
    def leaves_date_order_open(self) -> bool:
        """Tell whether some date could be read two ways, and no other settles that."""
        slashed = (re.match(r"(\d\d?)\s*[-/]\s*(\d\d?)\s*[-/]", text) for text in self.counts)
        two_ways = any(
            found and int(found[1]) != int(found[2]) and max(map(int, found.groups())) <= 12 for found in slashed
        )
        return two_ways and self.own_date_order is None

    @cached_property
    def period_share(self) -> float:
        """Return the share of cells that are periods with a unit of their own, such as 'Monthly' or '3M'."""
        shorthand = self.speaks_of("period") or self.has_period_letters

        worded = word_list("words", "two_meanings") | (word_list("words", "once") if shorthand else frozenset())

        def is_period(text: str) -> object:
            plain = period_in(str(parts_of_cell(text)[0]), shorthand or text[0].isdigit())
            return plain or period_before_a_remark(text) or phrase_of(text) in worded

        return self.share(is_period)

    @property
    def holds_years(self) -> bool:
        return self.share(_YEAR.fullmatch) >= MOST

    @property
    def has_period_letters(self) -> bool:
        """Tell whether several of D, W, M, Q and Y stand alone in its cells."""
        return len(self.counts.keys() & set("DWMQY")) > 1

    @cached_property
    def holds_units(self) -> bool:
        return self.share(lambda text: len(text) < 20 and text[0].isalpha() and unit_named(text.lower())) >= MOST

    @cached_property
    def holds_weekdays(self) -> bool:
        return self.share(_holds_days) >= MOST

    def holds_words(self, section: str, *keys: str) -> float:
        """Return the share of cells that are in these lists of the language files."""
        known = frozenset().union(*(word_list(section, key) for key in keys))
        return self.share(lambda text: phrase_of(text) in known)

    @cached_property
    def holds_flags(self) -> bool:
        """Tell whether it holds only yes and no, or ticks."""
        return len(self.counts) <= 6 and self.share(lambda text: flag_in(text) is not None) > NEARLY_ALL

    @cached_property
    def holds_codes(self) -> bool:
        """Tell whether it holds short names with letters and digits, such as P-101."""
        return self.share(_CODE.fullmatch) >= MOST and not self.holds_dates

    @cached_property
    def holds_text(self) -> bool:
        """Tell whether it holds names, codes or sentences."""
        worded = self.share(lambda text: re.search(r"[^\W\d]", text)) >= 0.5
        return worded and not (self.holds_dates or self.holds_flags or self.holds_units)


def flag_in(text: str) -> bool | None:
    """Return True for a yes or a tick, False for a no, and None for any other cell."""
    if text in ("t", "f"):  # as a database writes them; a capital is some code
        return text == "t"
    if text.lower() in ("1", "1.0", "x", "✓", "✔", "√") or phrase_of(text) in word_list("words", "yes"):
        return True
    return False if text in ("0", "0.0") or phrase_of(text) in word_list("words", "no") else None


def _rows_in_use(grid: Grid) -> int:
    """Count the rows above those at the end that hold only what formulas and running numbers leave there."""

    def filled(row: int) -> int:
        cells = (cells_of(column[row : row + 1])[0] for column in grid.columns)
        return sum(not (says_nothing(text := shown(cell)) or fault_in(cell) or text == "0") for cell in cells)

    size = len(grid.rows)
    if size > MOST_ROWS_BY_HAND or len(grid.columns) > _WIDEST_LIST:
        return size
    most = _HOLLOW * max(map(filled, range(min(size, _FULL_ROWS))), default=0)
    return next((row + 1 for row in reversed(range(size)) if filled(row) > most), size)


class Profiles:
    """These are the profiles of a table's columns, each made when it is first asked for."""

    def __init__(self, grid: Grid) -> None:
        self._grid, self._made = grid, dict[int, Profile]()
        size, head = _rows_in_use(grid), _SAMPLE_ROWS // 2  # the head shows runs of rows, and the rest shows the range
        rest = np.linspace(head, size - 1, head).astype(int).tolist()
        self._rows = list(range(size)) if size <= _SAMPLE_ROWS else [*range(head), *rest]

    def __iter__(self) -> Iterator[Profile]:
        return (self[index] for index in range(len(self._grid.headers)))

    def __getitem__(self, index: int) -> Profile:
        if index not in self._made:
            grid, column = self._grid, self._grid.columns[index]
            cells = cells_of(column[self._rows]) if isinstance(column, np.ndarray) else [column[n] for n in self._rows]
            self._made[index] = Profile(index, grid.headers[index], grid.letters[index], list(cells), grid.epoch)
        return self._made[index]
