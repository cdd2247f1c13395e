"""A table as text, with its columns found by heading or by number."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np

from ecosweep.arrays import Array
from ecosweep.errors import InputError, suggest
from ecosweep.reading.cells import evident_mark, is_missing, is_number, to_numbers
from ecosweep.reading.form import Column
from ecosweep.reading.headings import folded, names_counter, names_rows, without_unit
from ecosweep.reading.rows import SAMPLE, SAMPLE_CELLS

TEXT = np.dtypes.StringDType()


@dataclass(frozen=True)
class Grid:
    names: list[str]  # empty where a column has none
    cells: Array  # text, (rows, columns)
    lines: Array  # where in the file each row is
    blanks: Array  # how many blank lines are just above each row
    valued: list[int]  # the columns that hold numbers or dates
    delimiter: str
    notes: Sequence[int] = ()  # the lines below the table that were left out
    selectors: Sequence[int] = ()  # the columns whose values `where` lists
    turned: bool = False  # whether the file has times across the top: here the last column but one

    @cached_property
    def titles(self) -> list[str]:
        return [" ".join(name.split()) or f"column_{i}" for i, name in enumerate(self.names, 1)]

    def take(self, rows: Array) -> "Grid":
        if rows.all():
            return self
        return replace(
            self, cells=self.cells[rows], lines=self.lines[rows], blanks=self.blanks[rows]
        )

    def index_of(self, column: Column) -> int:
        return position_of(column, self.titles)

    def reference(self, index: int) -> Column:
        """How a config can name the column."""
        title = self.titles[index]
        return title if self.names[index] and self.titles.count(title) == 1 else index + 1

    def sample(self, index: int) -> list[str]:
        """Return the first cells that are not missing."""
        filled = (cell for cell in self.cells[:, index] if not is_missing(cell))
        return list(islice(filled, min(SAMPLE, SAMPLE_CELLS // len(self.names))))

    def absent(self, index: int) -> Array:
        return np.array([is_missing(cell) for cell in self.cells[:, index].tolist()], bool)

    def distinct(self, *indices: int) -> int:
        """Count the different rows of these columns."""
        return len(set(zip(*(self.cells[:, index].tolist() for index in indices), strict=True)))

    def is_numeric(self, index: int) -> bool:
        cells = self.sample(index)
        return 2 * sum(map(is_number, cells)) > len(cells)

    def numbers(self, index: int) -> Array:
        """The column's numbers without its gaps: enough to tell its role, and not yet checked."""
        values = to_numbers(self.cells[:, index], evident_mark(self.sample(index)) or ".")
        return values[~np.isnan(values)]

    def runs_on(self, index: int) -> bool:
        """Whether the column holds whole numbers that go up by one."""
        values = self.numbers(index)
        return len(values) > 1 and values[0] % 1 == 0 and bool((np.diff(values) == 1).all())

    def counts_rows(self, index: int) -> bool:
        """Row names need not start at 1 or be in order, as a table may be a subset or sorted."""
        name = self.names[index]
        if names_counter(name):
            return self.runs_on(index) or (index == 0 and self._skips_rows())
        if not names_rows(name) or (not name and (index > 0 or not any(self.names))):
            return False
        cells = self.sample(index)
        return all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells)

    def _skips_rows(self) -> bool:
        cells = self.sample(0)
        steps = np.diff(self.numbers(0))
        rises = len(steps) > 0 and (steps > 0).all() and np.median(steps) == steps.min()
        return bool(rises) and all(map(str.isdecimal, cells))


def position_of(column: Column, titles: Sequence[str], what: str = "column") -> int:
    """A heading is matched as it is, then in any case, then without its unit."""
    for spelling in (str, folded, without_unit):
        asked = str(column) if spelling is str else folded(str(column))
        found = [index for index, title in enumerate(titles) if spelling(title) == asked]
        if len(found) > 1:
            places = " and ".join(str(index + 1) for index in found)
            raise InputError(f"{what}s {places} are both {column!r}. Rename one, or give a number.")
        if found:
            return found[0]
    number = str(column).removeprefix("column_")
    if what == "column" and (isinstance(column, int) or number.isdecimal()):
        if 1 <= int(number) <= len(titles):
            return int(number) - 1
        raise InputError(f"has no column {column}. They are counted from 1 to {len(titles)}.")
    raise InputError(f"has no {what} {column!r}. {suggest(column, titles)}")


def group_numbers(keys: Sequence[Array], rows: int) -> Array:
    """Number the rows so that those alike in all the ``keys`` share a number.

    >>> group_numbers([np.array([5, 5, 7, 5]), np.array(["a", "b", "a", "a"])], 4)
    array([0, 1, 2, 0])
    """
    numbers = np.zeros(rows, int)
    for key in keys:
        own = np.unique(key, return_inverse=True)[1]
        numbers = np.unique(numbers * rows + own, return_inverse=True)[1]
    return numbers
