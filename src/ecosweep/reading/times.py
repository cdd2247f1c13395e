"""The time of each row, as a number."""

import re
from typing import NamedTuple

import numpy as np

from ecosweep.arrays import Array, rank_in_group
from ecosweep.errors import InputError
from ecosweep.reading.cells import is_season, to_numbers
from ecosweep.reading.clock import Clock
from ecosweep.reading.dates import YEARS, are_dates, as_times, from_excel, in_unit, read_dates
from ecosweep.reading.form import Form, listed
from ecosweep.reading.grid import Grid
from ecosweep.reading.headings import stated_unit, time_word
from ecosweep.reading.time_parts import joined_times

FEWEST_PARTS = 4  # different months or weeks, from which a number is taken for a code
_QUARTER = re.compile(r"(?=.*(\d{4}))(?=.*q([1-4])).{6,7}", re.IGNORECASE)
_WEEK = re.compile(r"(\d{4})[- ]?w(\d\d?)", re.IGNORECASE)
_DURATION = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?")


class Times(NamedTuple):
    values: Array
    unit: str  # empty if the file does not say
    source: str  # where they come from, in words


def read_times(grid: Grid, clock: Clock, mark: str, form: Form) -> Times:
    source = listed([grid.titles[index] for index in clock.indices])
    if clock.parts:
        columns = dict(zip(clock.parts, clock.indices, strict=True))
        return Times(*joined_times(grid, columns, form), f"made of {source}")
    (index,) = clock.indices
    source = "across the top" if grid.turned and index == len(grid.names) - 2 else source
    cells = grid.cells[:, index].tolist()
    if (years := _seasons(cells, grid.lines)) is not None:
        source += f" (seasons: {cells[0]} is {years[0]:g})"
        return Times(*in_unit(years, form.time_unit or "years"), source)
    for pattern, share in ((_QUARTER, 1 / 4), (_WEEK, 7 / 365.25)):
        if pattern.fullmatch(cells[0]):
            year, part = _groups(pattern, cells, grid.lines)
            return Times(*in_unit(year + (part - 1) * share, form.time_unit or "years"), source)
    if _DURATION.fullmatch(cells[0]):
        hours = np.array([3600, 60, 1]) @ _groups(_DURATION, cells, grid.lines) / 3600
        return Times(*in_unit(hours, form.time_unit or "hours", "hours"), source)
    if are_dates(cells):
        dates = read_dates(cells, grid.lines, form.date_order)
        source += f" (dates from {dates.min().astype('M8[D]')} to {dates.max().astype('M8[D]')})"
        return Times(*as_times(dates, form.time_unit), source)

    times = to_numbers(grid.cells[:, index], mark)
    _require(~np.isnan(times), cells, grid.lines)
    is_dated = time_word(grid.names[index]) in ("date", "datetime", "timestamp")
    if is_dated and (serial := from_excel(grid.cells[:, index], mark)) is not None:
        source += f" (Excel's day numbers, from {serial.min().astype('M8[D]')})"
        if form.time_unit in (None, "days"):
            return Times(times, "days", source)
        return Times(*as_times(serial, form.time_unit), source)
    if coded := _year_and_part(times, grid.names[index]):
        source += f" (a year and its {coded[1]}, in one number)"
        return Times(*in_unit(coded[0], form.time_unit or "years"), source)
    stated = stated_unit(grid.names[index])
    if stated and form.time_unit not in (None, stated):
        source += f" (not converted from {stated}: `time_unit` only renames plain numbers)"
    return Times(times, form.time_unit or stated, source)


def _year_and_part(times: Array, heading: str) -> tuple[Array, str] | None:
    """Read 202045 or 2020.11, where the step from one year to the next shows that it is no count.

    >>> _year_and_part(np.array([2000.11, 2000.12, 2001.01, 2001.02]), "time")[0].round(2)
    array([2000.83, 2000.92, 2001.  , 2001.08])
    """
    is_decimal = times.max() <= YEARS[1]
    codes = (100 * times).round(6) if is_decimal else times
    years, parts = np.divmod(codes, 100)
    is_coded = (years >= YEARS[0]) & (years <= YEARS[1]) & (parts % 1 == 0) & (parts >= 1)
    if not is_coded.all() or np.ptp(years) == 0 or len(np.unique(parts)) < FEWEST_PARTS:
        return None
    if parts.max() <= 12 and stated_unit(heading) != "weeks":
        return years + (parts - 1) / 12, "month"
    # With a point, such numbers are as likely decimal years of a summer's work.
    if parts.max() <= 53 and not is_decimal:
        return years + (parts - 1) * 7 / 365.25, "week"
    return None


def counted_times(grid: Grid, groups: Array, step: float, form: Form) -> Times:
    """Rows are a step apart, within each of the ``groups``."""
    source = f"not in the file: rows are {step:g} apart"
    places = rank_in_group(groups)
    if len(grid.lines) > 1 and not groups.any():
        # A spreadsheet saves an empty row as a blank line. Some programs put one after every row.
        gaps = grid.blanks[1:] // (grid.blanks[1:].min() + 1)
        gaps -= gaps.min()
        places += np.concatenate([[0], np.cumsum(gaps)])
        source += " (a blank line counts as a row with no values)" if gaps.any() else ""
    return Times(places * step, form.time_unit or "", source)


def _seasons(cells: list[str], lines: Array) -> Array | None:
    """2000/01 could be a month, but not if 2001/02 and 2002/03 follow it."""
    if not any(map(is_season, cells[:3])):
        return None
    distinct = set(cells)
    if 2 * sum(map(is_season, distinct)) <= len(distinct):
        return None
    _require(np.array([is_season(cell) for cell in cells]), cells, lines)
    years = np.array([re.findall(r"\d+", cell)[0] for cell in cells], float)
    if years.max() < 100:  # the century turns in the widest gap between them
        start = _after_widest_gap(np.unique(years))
        years = start + (years - start) % 100
        years += 1900 if years.min() >= 40 else 2000
    return years


def _after_widest_gap(years: Array) -> float:
    return float(years[((years - np.roll(years, 1)) % 100).argmax()])


def _groups(pattern: re.Pattern[str], cells: list[str], lines: Array) -> Array:
    matches = [pattern.fullmatch(cell) for cell in cells]
    _require(np.array([match is not None for match in matches]), cells, lines)
    return np.array([match.groups("0") for match in matches if match], float).T


def _require(valid: Array, cells: list[str], lines: Array) -> None:
    if not valid.all():
        row = valid.argmin()
        problem = f"line {lines[row]}: {cells[row][:40]!r} is not a time like those above it."
        raise InputError(f"{problem} Correct it, or start the line with # to skip it.")
