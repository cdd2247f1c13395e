"""A time that is spread over several columns, such as year and month."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ecosweep.arrays import Array
from ecosweep.errors import InputError
from ecosweep.reading.cells import is_date, is_season, to_number
from ecosweep.reading.dates import as_times, from_excel, in_unit, month_number, read_dates
from ecosweep.reading.form import Form, listed, setting
from ecosweep.reading.grid import Grid
from ecosweep.reading.headings import time_part

PARTS = (
    *("date", "year", "season", "quarter", "month", "week", "day_of_year", "day"),
    *("time", "hour", "minute", "second"),
)
_RANGES = {
    "year": (1, 9999),
    "quarter": (1, 4),
    "month": (1, 12),
    "week": (0, 53),
    "day_of_year": (0, 367),
    "day": (0, 1e6),
    "hour": (0, 24),
    "minute": (0, 60),
    "second": (0, 61),
}
_SEASONS = {"winter": 0, "spring": 1, "summer": 2, "autumn": 3, "fall": 3}
_TIME_OF_DAY = re.compile(r"(\d\d?)[:h]?(\d\d)(?::(\d\d(?:\.\d+)?))? ?(?:([ap])\.?m\.?)?", re.I)
_SECONDS = {"time": 1, "hour": 3600, "minute": 60, "second": 1}
# What may give the day, or a coarser time, in order of preference.
_CALENDARS = (
    ("date",),
    ("year", "month", "day"),
    *(("year", part) for part in ("day_of_year", "week", "month", "day", "quarter", "season")),
    ("month", "day"),
    ("day_of_year",),
    ("day",),
)


def _number(cell: str, part: str) -> float | None:
    """Return what a cell means as that part of a time, or None if it cannot be one."""
    if part == "season":
        return _SEASONS.get(cell.lower())
    if part == "time":
        if not (found := _TIME_OF_DAY.fullmatch(cell)) or int(found[1]) > 24 or found[2] >= "60":
            return None
        hour = int(found[1]) % 12 + 12 * (found[4] in "pP") if found[4] else int(found[1])
        return 3600 * hour + 60 * int(found[2]) + float(found[3] or 0)
    if part == "month" and (month := month_number(cell)):
        return month
    number = to_number(re.sub(r"^[QqWw](?=\d)", "", cell).replace(",", "."), ".")
    low, high = _RANGES[part]
    if number is None or not low <= number <= high:
        return None
    return None if part in ("year", "quarter", "month") and number % 1 else number


def _part_in(grid: Grid, index: int) -> str | None:
    """Words and colons show what a column is, whatever its heading."""
    cell = next(iter(grid.sample(index)), "")
    if is_date(cell) and not is_season(cell):
        return "date"
    if ":" in cell and _TIME_OF_DAY.fullmatch(cell):
        return "time"
    if month_number(cell):
        return "month"
    return "season" if cell.lower() in _SEASONS else time_part(grid.names[index])


def calendar_in(grid: Grid) -> dict[str, int]:
    """Return the columns that together give a time, by part, if there are several."""
    found: dict[str, int] = {}
    for index in range(len(grid.names) - grid.turned):
        if (part := _part_in(grid, index)) and (cells := grid.sample(index)):
            fitting = sum(part == "date" or _number(cell, part) is not None for cell in cells)
            is_elapsed = part == "time" and ":" not in cells[0]
            if 2 * fitting > len(cells) and not is_elapsed:
                found.setdefault(part, index)
    if "day" in found and ("year" in found or "month" in found):
        longest = 31 if "month" in found else 366
        if np.quantile(grid.numbers(found["day"]), 0.9) > longest:  # days since the start
            del found["day"]
    day = next((parts for parts in _CALENDARS if set(parts) <= set(found)), ())
    within = (
        ["time"] if "time" in found else [p for p in _SECONDS if p in found and "hour" in found]
    )
    parts = [*day, *(within if _gives_a_day(day) else ())]
    return {part: found[part] for part in parts} if len(parts) > 1 else {}


def _gives_a_day(parts: Sequence[str]) -> bool:
    return bool({"date", "day", "day_of_year"} & set(parts))


def parts_of(grid: Grid, indices: Sequence[int]) -> list[str]:
    """Say what each listed column is. Unknown headings are taken for year, month, day and so on."""
    usual = ("year", "month", "day", "hour", "minute", "second", *[""] * len(indices))
    told = [_part_in(grid, index) for index in indices]
    parts = [part or guess for part, guess in zip(told, usual, strict=False)]
    if told[1] is None and len(indices) == 2:
        # Only numbers that reach 12, or nearly, are evidently months.
        largest = grid.numbers(indices[1]).max(initial=0)
        parts[1] = "month" if 9 < largest <= 12 and parts[0] == "year" else ""
    if "" in parts or len(set(parts)) < len(parts):
        first, second = map(grid.reference, indices[:2])
        example = setting("time_column", {"year": first, "month": second})
        raise InputError(
            f"does not show which parts of a time {listed([grid.titles[i] for i in indices])} are. "
            f"Say so, as in {example}. The parts are {', '.join(PARTS)}."
        )
    return parts


def joined_times(grid: Grid, columns: Mapping[str, int], form: Form) -> tuple[Array, str]:
    """Each row stands at the start of its month, quarter or week."""
    coarse = tuple(part for part in columns if part not in _SECONDS)
    if coarse not in _CALENDARS or (len(coarse) < len(columns) and not _gives_a_day(coarse)):
        found = calendar_in(grid)
        example = [grid.reference(index) for index in found.values()] or ["year", "month", "day"]
        problem = f"{listed(list(columns))} do not make up one time."
        raise InputError(f"{problem} Set `time_column` as in {setting('time_column', example)}.")
    parts = {part: _numbers(grid, columns[part], part) for part in columns if part != "date"}
    if not _gives_a_day(coarse):
        return in_unit(parts["year"] + _share_of_year(parts), form.time_unit or "years")
    seconds = sum((parts[p] * _SECONDS[p] for p in _SECONDS if p in parts), np.zeros(1))
    if coarse in (("day",), ("day_of_year",)):
        return in_unit(parts[coarse[0]] + seconds / 86400, form.time_unit or "days", "days")
    if "date" in columns:
        cells = grid.cells[:, columns["date"]]
        days = from_excel(cells, form.decimal or ".")
        if days is None:
            days = read_dates(cells.tolist(), grid.lines, form.date_order)
    else:
        days = _days(parts, grid.lines)
    unit = form.time_unit or ("years" if "year" in parts else None if "date" in columns else "days")
    return as_times(days + (1e6 * seconds).round().astype("timedelta64[us]"), unit)


def _numbers(grid: Grid, index: int, part: str) -> Array:
    distinct, places = np.unique(grid.cells[:, index], return_inverse=True)
    numbers = np.array([_number(cell, part) for cell in distinct], float)[places]
    if (faulty := np.isnan(numbers)).any():
        row = faulty.argmax()
        what = {"time": "time of day", "season": "season such as spring"}.get(part, part)
        raise InputError(
            f"line {grid.lines[row]}: {grid.cells[row, index][:40]!r} under {grid.titles[index]!r} "
            f"is no {what.replace('_', ' ')}. Correct it, or start the line with # to skip it."
        )
    return numbers


def _share_of_year(parts: Mapping[str, Array]) -> Array:
    if "week" in parts:
        return (parts["week"] - 1) * 7 / 365.25
    if "season" in parts:
        # A winter that is listed after the other seasons of its year is the one that ends it.
        season, same_year = parts["season"], np.diff(parts["year"]) == 0
        closes = (same_year & (season[1:] == 0) & (season[:-1] > 0)).any()
        return np.where(closes & (season == 0), 4, season) / 4
    return (parts["month"] - 1) / 12 if "month" in parts else (parts["quarter"] - 1) / 4


def _days(parts: Mapping[str, Array], lines: Array) -> Array:
    day = parts["day"] if "day" in parts else parts["day_of_year"]
    month = parts.get("month", np.ones(len(day)))
    any_year = 2000 if ((month == 2) & (day == 29)).any() else 2001
    start = (12 * (parts.get("year", any_year) - 1970) + month - 1).astype(int).astype("M8[M]")
    dates = start.astype("M8[us]") + ((day - 1) * 86400e6).round().astype("timedelta64[us]")
    # A day of the year may be counted from 0.
    faulty = dates.astype("M8[M]") != start if "month" in parts else day >= 367
    if faulty.any():
        row = faulty.argmax()
        problem = f"its {'month' if 'month' in parts else 'year'} has no day {day[row]:g}."
        raise InputError(f"line {lines[row]}: {problem} Correct it.")
    return dates
