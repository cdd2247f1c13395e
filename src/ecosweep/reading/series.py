"""Time series from a table as someone saved it. What could be read two ways is refused."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ecosweep.arrays import Array
from ecosweep.errors import InputError, located, suggest
from ecosweep.reading.cells import (
    evident_mark,
    is_date,
    is_missing,
    is_number,
    to_number,
    to_numbers,
)
from ecosweep.reading.dates import are_dates, as_times, read_dates
from ecosweep.reading.layout import Grid, find_table, folded, names_time, without_unit
from ecosweep.reading.rows import SAMPLE, split_rows
from ecosweep.reading.text import read_bytes

Column = str | int  # a heading, or a position counted from 1

_INDEX = re.compile(r"|unnamed: ?0|index|idx|row|id|obs|no\.?|nr\.?|#|x|\.\.\.1")
_CALENDAR = re.compile(r"time|date|year|month|week|day|hour")
_CODES = (-99, -999, -9999, -99.9, -99.99, -999.9)


@dataclass(frozen=True)
class Form:
    """What a file may leave open."""

    sheet: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    time_unit: str | None = None
    missing: Sequence[str] = ()
    sort_time: bool = False


@dataclass(frozen=True)
class Series:
    times: Array  # increasing
    columns: dict[str, Array]  # NaN where a value is missing
    lines: Array  # where in the file each time is
    time_unit: str  # empty if the file does not say


def read_series(
    path: Path,
    time_column: Column | None = None,
    columns: Sequence[Column] | Mapping[str, Column] = (),
    form: Form = Form(),
) -> Series:
    """``columns`` may map new names to columns. By default it is every column of numbers."""
    listed = list(columns.values() if isinstance(columns, Mapping) else columns)
    wanted = [name for name in (time_column, *listed) if isinstance(name, str)]
    raw = read_bytes(path, "bytes in a data file")
    with located(file=path):
        grid = find_table(split_rows(raw, form.sheet), wanted)
        clock = _time_index(grid) if time_column is None else _index_of(grid, time_column)
        chosen = _chosen(grid, columns, clock)
        mark = form.decimal or _decimal_mark(grid, [clock, *chosen.values()])
        values = {name: _numbers(grid, index, mark, form) for name, index in chosen.items()}
        if not columns:
            values = {name: each for name, each in values.items() if not np.isnan(each).all()}
        if not values:
            raise InputError("has no column of numbers beside the time. Add one for each species.")
        return _timed(grid, clock, values, mark, form)


def _title(grid: Grid, index: int) -> str:
    return " ".join(grid.names[index].split()) or f"column_{index + 1}"


def _index_of(grid: Grid, column: Column) -> int:
    titles = [_title(grid, index) for index in range(len(grid.names))]
    for spelling in (str, folded, without_unit):
        asked = str(column) if spelling is str else folded(str(column))
        found = [index for index, title in enumerate(titles) if spelling(title) == asked]
        if len(found) > 1:
            places = " and ".join(str(index + 1) for index in found)
            raise InputError(f"columns {places} are both {column!r}. Rename one, or give a number.")
        if found:
            return found[0]
    if isinstance(column, int):
        if 1 <= column <= len(titles):
            return column - 1
        raise InputError(f"has no column {column}. They are counted from 1 to {len(titles)}.")
    raise InputError(f"has no column {column!r}. {suggest(column, titles)}")


def _sample(grid: Grid, index: int) -> list[str]:
    """Return the first cells that are not missing."""
    filled = (cell for cell in grid.cells[:, index] if not is_missing(cell))
    return [cell for _, cell in zip(range(SAMPLE), filled, strict=False)]


def _counts_rows(grid: Grid, index: int) -> bool:
    cells = _sample(grid, index)
    if not _INDEX.fullmatch(folded(grid.names[index])) or not all(map(str.isdecimal, cells)):
        return False
    return index == 0 and cells[0] in ("0", "1") and _increases(cells)


def _increases(cells: list[str]) -> bool:
    if cells and is_date(cells[0]):
        return True
    mark = evident_mark(cells) or "."
    return bool((np.diff(np.array([to_number(cell, mark) for cell in cells], float)) > 0).all())


def _time_index(grid: Grid) -> int:
    named = [index for index in grid.valued if names_time(grid.names[index])]
    rising = [index for index in grid.valued if _increases(_sample(grid, index))]
    if named and (named[0] == grid.valued[0] or set(named) & set(rising)):
        return next((index for index in named if index in rising), named[0])
    first, *rest = grid.valued
    if rest and _counts_rows(grid, first) and (named or rest[0] in rising):
        if any(grid.names):
            return named[0] if named else rest[0]
        problem = "has no header, and either of its first two columns could be the time."
        raise InputError(f"{problem} Set `time_column` to 1 or 2.")
    return first if first in rising or not named else named[0]


def _chosen(
    grid: Grid, columns: Sequence[Column] | Mapping[str, Column], clock: int
) -> dict[str, int]:
    if isinstance(columns, Mapping) and columns:
        pairs = [(name, _index_of(grid, column)) for name, column in columns.items()]
    elif columns:
        indices = [(column, _index_of(grid, column)) for column in columns]
        pairs = [(c.strip() if isinstance(c, str) else _title(grid, i), i) for c, i in indices]
    else:
        pairs = [(_title(grid, index), index) for index in _measured(grid) if index != clock]
    names = [name for name, _ in pairs]
    for name, index in pairs:
        if index == clock:
            raise InputError(f"{name!r} is the time. Name another column as `time_column`.")
        if names.count(name) > 1:
            raise InputError(f"two columns are called {name!r}. Rename one, or choose `columns`.")
    return dict(pairs)


def _measured(grid: Grid) -> Iterator[int]:
    for index, name in enumerate(grid.names):
        cells = _sample(grid, index)
        numeric = 2 * sum(map(is_number, cells)) > len(cells)
        if (
            numeric
            and not _counts_rows(grid, index)
            and not _CALENDAR.fullmatch(without_unit(name))
        ):
            yield index


def _decimal_mark(grid: Grid, indices: list[int]) -> str:
    for index in indices:
        if mark := evident_mark(grid.cells[:, index]):
            return mark
    # Where semicolons separate the cells, a point is as likely to group thousands.
    for sign in ",." if grid.delimiter == ";" else ",":
        for index in indices:
            for row in np.flatnonzero(np.strings.find(grid.cells[:, index], sign) >= 0)[:SAMPLE]:
                if is_number(cell := grid.cells[row, index]):
                    problem = (
                        f"line {grid.lines[row]}: {cell!r} may hold a decimal mark or thousands."
                    )
                    raise InputError(f'{problem} Set `decimal: ","` or `decimal: "."`.')
    return "."


def _numbers(grid: Grid, index: int, mark: str, form: Form) -> Array:
    values, title = to_numbers(grid.cells[:, index], mark), _title(grid, index)
    for row in np.flatnonzero(np.isnan(values)):
        if not is_missing(cell := grid.cells[row, index]) and cell not in form.missing:
            problem = f"line {grid.lines[row]}: {cell[:40]!r} under {title!r} is not a number"
            if to_number(cell, mark) is None and is_number(cell):
                raise InputError(f"{problem} with the decimal mark {mark!r}. Use one throughout.")
            raise InputError(f"{problem} that can be used. Correct it, or list it under `missing`.")
    codes = [to_number(code, ".") for code in form.missing]
    values[np.isin(values, [code for code in codes if code is not None])] = np.nan
    negative = np.flatnonzero(values < 0)
    if negative.size and np.isin(values[negative], _CODES).all():
        code = f"{values[negative[0]]:g}"
        problem = f"line {grid.lines[negative[0]]}: {code} under {title!r} looks like a code."
        raise InputError(f"{problem} If it means that there is no value, set `missing: [{code}]`.")
    return values + 0.0


def _timed(grid: Grid, clock: int, values: dict[str, Array], mark: str, form: Form) -> Series:
    absent = np.array([is_missing(cell) for cell in grid.cells[:, clock]])
    measured = ~np.isnan(list(values.values())).all(axis=0)
    if (orphans := absent & measured).any() or absent.all():
        problem = f"line {grid.lines[orphans.argmax()]} has no time under {_title(grid, clock)!r}."
        raise InputError(f"{problem} Fill it in, or remove the line.")
    cells, lines = grid.cells[~absent, clock].tolist(), grid.lines[~absent]
    if are_dates(cells):
        times, unit = as_times(read_dates(cells, lines, form.date_order), form.time_unit)
    else:
        times = to_numbers(grid.cells[~absent, clock], mark)
        if (faulty := np.isnan(times)).any():
            row = faulty.argmax()
            problem = f"line {lines[row]}: {cells[row][:40]!r} is not a time like those above it."
            raise InputError(f"{problem} Correct it, or start the line with # to skip it.")
        stated = re.search(r"\b(year|month|week|day|hour)s?\b", folded(grid.names[clock]))
        unit = form.time_unit or (f"{stated[1]}s" if stated else "")
    values = {name: column[~absent] for name, column in values.items()}
    if (steps := np.diff(times) <= 0).any():
        if form.sort_time:
            return _sorted(Series(times, values, lines, unit))
        row = steps.argmax() + 1
        fault = "repeats" if times[row] == times[row - 1] else "runs backwards"
        raise InputError(
            f"line {lines[row]}: time {fault}, with {cells[row]} after {cells[row - 1]} under "
            f"{_title(grid, clock)!r}. Correct or remove the line, name another `time_column`, or "
            "set `sort_time: true` to sort the rows and average those of one time."
        )
    return Series(times, values, lines, unit)


def _sorted(series: Series) -> Series:
    times, first, place = np.unique(series.times, return_index=True, return_inverse=True)
    with np.errstate(invalid="ignore"):
        means = {
            name: np.bincount(place, np.nan_to_num(values)) / np.bincount(place, ~np.isnan(values))
            for name, values in series.columns.items()
        }
    return Series(times, means, series.lines[first], series.time_unit)
