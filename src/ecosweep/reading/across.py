"""Tables with their times across the top, turned so that each row holds one value."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ecosweep.reading.cells import is_calendar_time, is_value, to_number
from ecosweep.reading.dates import YEARS, month_number
from ecosweep.reading.grid import TEXT, Grid
from ecosweep.reading.headings import names_species, names_time, time_part
from ecosweep.reading.rows import Row

FEWEST_TIMES = 4  # fewer rising numbers in a row are too often chance
_YEAR = re.compile(r"(?:x|y|yr|year)?[ _.]?(\d{4})(?:\.0| \[.*\])?", re.IGNORECASE)  # R adds the X
_COUNTED = re.compile(r"(t|time|day|week|month|year|hour|generation)[ _.]?(\d+(?:\.\d+)?)", re.I)


@dataclass(frozen=True)
class Across:
    header: Row
    heading: str  # for the column that the times become
    times: dict[int, str]  # by column


def times_across(head: list[Row], *, in_parts: bool) -> Across | None:
    """Look at the first row that holds several values or times. Years beside numbered months, or
    months beside years, could as well be series of their own, so they count only if time is
    asked for ``in_parts``."""
    for row, below in pairwise(head):
        found = _years(row) or _dates(row) or _counted(row, below) or (in_parts and _months(row))
        if found and _is_header(found, below, in_parts):
            return found
        if sum(map(is_value, row.cells)) > 2 or all(map(is_value, (row.cells[0], below.cells[0]))):
            break
    return None


def _matching(row: Row, pattern: re.Pattern[str]) -> dict[int, re.Match[str]]:
    return {i: match for i, cell in enumerate(row.cells) if (match := pattern.fullmatch(cell))}


def _years(row: Row) -> Across | None:
    times = {index: match[1] for index, match in _matching(row, _YEAR).items()}
    years = np.array([*map(int, times.values())])
    if len(years) < FEWEST_TIMES or years.min() < YEARS[0] or years.max() > YEARS[1]:
        return None
    steps = np.diff(years)
    is_regular = abs(np.median(np.sign(steps))) == 1 and np.median(np.abs(steps)) <= 10
    return Across(row, "year", times) if is_regular else None


def _dates(row: Row) -> Across | None:
    cells = [re.sub(r"^X(?=\d)", "", cell) for cell in row.cells]
    times = {index: cell for index, cell in enumerate(cells) if is_calendar_time(cell)}
    return Across(row, "date", times) if len(times) >= FEWEST_TIMES else None


def _counted(row: Row, below: Row) -> Across | None:
    """Such as `day 1, day 2`, or plain numbers in a row that starts with `day` or `species`."""
    if is_value(below.cells[0]) or is_value(row.cells[0]):
        return None
    matches = _matching(row, _COUNTED)
    if len(matches) >= FEWEST_TIMES and not any(map(time_part, row.cells[: min(matches)])):
        return Across(row, matches[min(matches)][1], {i: each[2] for i, each in matches.items()})
    times = {index: cell for index, cell in enumerate(row.cells) if is_value(cell)}
    steps = np.diff(np.array([to_number(cell, ".") for cell in times.values()], float))
    if len(times) < FEWEST_TIMES or not (steps > 0).all():
        return None
    if names_time(row.cells[0]):
        return Across(row, row.cells[0], times)
    return Across(row, "time", times) if names_species(row.cells[0]) else None


def _months(row: Row) -> Across | None:
    times = {index: cell for index, cell in enumerate(row.cells) if month_number(cell)}
    return Across(row, "month", times) if len(times) > 1 else None


def _is_header(found: Across, below: Row, in_parts: bool) -> bool:
    cells = found.header.cells
    if any(is_value(cell) for index, cell in enumerate(cells) if index not in found.times):
        return False
    if found.heading == "month":
        return True
    if time_part(cells[0]) and is_value(below.cells[0]) and not in_parts:
        return False
    return not (_years(below) or _dates(below))


def turned(across: Across, grid: Grid) -> Grid:
    """``grid`` holds the rows under the header."""
    timed = list(across.times)
    after = range(timed[-1] + 1, len(grid.names))  # numbers there are totals
    labels = [*range(timed[0]), *(i for i in after if grid.sample(i) and not grid.is_numeric(i))]
    rows, count = len(grid.lines), len(timed)
    row, column = np.tile(np.arange(rows), count), np.repeat(np.arange(count), rows)
    if across.heading == "month":
        row, column = np.repeat(np.arange(rows), count), np.tile(np.arange(count), rows)
    times = np.array(list(across.times.values()), TEXT)[column]
    cells = np.column_stack([grid.cells[:, labels][row], times, grid.cells[:, timed][row, column]])
    names = [grid.names[index] for index in labels]
    if timed[0] and (not names[0] or time_part(names[0]) == time_part(across.heading) is not None):
        names[0] = "name"  # the corner cell heads the times, and not the column under it
    valued = [place for place, index in enumerate(labels) if is_value(grid.cells[0, index])]
    return Grid(
        [*names, across.heading, "value"],
        cells,
        grid.lines[row],
        np.zeros(len(row), int),
        [*valued, len(labels), len(labels) + 1],
        grid.delimiter,
        grid.notes,
        turned=True,
    )
