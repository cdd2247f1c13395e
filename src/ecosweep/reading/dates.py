"""A column of dates, as numbers of years or days."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ecosweep.arrays import Array
from ecosweep.errors import InputError
from ecosweep.reading.cells import is_date, to_numbers

_NUMERIC = re.compile(r"(\d{1,4})[-/.] ?(\d{1,2})[-/.] ?(\d{1,4})(.*)")
_PACKED = re.compile(r"(1[6-9]|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])?")
_DAYS = {"years": 365.25, "months": 365.25 / 12, "weeks": 7, "days": 1}
_DAYS |= {"hours": 1 / 24, "minutes": 1 / 1440}
_MONTHS = (
    "january januar janvier enero janv",
    "february februar février febrero févr",
    "march märz mars marzo mär mrz",
    "april avril abril avr abr",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio juil",
    "august août agosto ago",
    "september septembre septiembre sept",
    "october oktober octobre octubre okt",
    "november novembre noviembre",
    "december dezember décembre diciembre dez déc dic",
)
_MONTH_NUMBERS = {
    name: number for number, names in enumerate(_MONTHS, 1) for name in (names[:3], *names.split())
}
YEARS = 1500, 2200  # numbers between them may be calendar years
EXCEL_DAYS = 3000, 80_000  # 1908 to 2119. Smaller numbers under `date` are years, or days elapsed.


def month_number(cell: str) -> int | None:
    return _MONTH_NUMBERS.get(cell.lower().rstrip("."))


def from_excel(cells: Array, mark: str) -> Array | None:
    """Return the dates, if all the cells could be Excel's day numbers."""
    days = to_numbers(cells, mark)
    if not ((days > EXCEL_DAYS[0]) & (days < EXCEL_DAYS[1])).all():
        return None
    return np.datetime64("1899-12-30", "us") + (days * 86400).round().astype("timedelta64[s]")


def in_unit(times: Array, unit: str, given_in: str = "years") -> tuple[Array, str]:
    """In another unit, times count from the earliest, as dates do."""
    if unit == given_in:
        return times, unit
    return ((times - times.min()) * _DAYS[given_in] / _DAYS[unit]).round(9), unit


def are_dates(cells: list[str]) -> bool:
    """Numbers such as 20240131 count, if every cell is one."""
    return is_date(cells[0]) or all(map(_PACKED.fullmatch, cells))


def read_dates(cells: list[str], lines: Array, order: str | None) -> Array:
    """``order`` is such as "dmy". Without it, only one order may make sense of all the cells."""
    readings = {each: _parsed(cells, each) for each in _orders(cells[0], order)}
    valid = {each: dates for each, dates in readings.items() if not np.isnat(dates).any()}
    if not valid:
        row = max(np.isnat(dates).argmax() for dates in readings.values())
        problem = f"line {lines[row]}: {cells[row]!r} is not a date like those above it."
        raise InputError(f"{problem} Correct it; 2024-01-31 is the safest form.")
    chosen, *others = valid.values()
    for other in others:
        if (differs := chosen != other).any():
            row, choices = differs.argmax(), " or ".join(f"`date_order: {each}`" for each in valid)
            problem = f"line {lines[row]}: the date {cells[row]!r} can be read in several ways."
            raise InputError(f"{problem} Set {choices}.")
    return chosen


def _orders(first: str, given: str | None) -> list[str]:
    parts = _NUMERIC.fullmatch(first)
    if not parts or len(parts[1]) == 4:
        return ["ymd"]
    if given:
        return [given]
    if first[len(parts[1])] == ".":  # nobody who writes dots puts the month first
        return ["dmy"]
    return ["dmy", "mdy"] if len(parts[3]) == 4 else ["dmy", "mdy", "ymd"]


def _parsed(cells: list[str], order: str) -> Array:
    def convert(texts: Any, form: str) -> Array:
        dates = pd.to_datetime(texts, format=form, errors="coerce", utc=True, cache=False)
        return dates.tz_localize(None).to_numpy("datetime64[us]", copy=True)

    texts = [_year_first(cell, order) for cell in cells]
    dates = convert(texts, "ISO8601")
    for row in np.flatnonzero(np.isnat(dates)):  # such as 3 May 2024, or 1:30 PM
        if re.search("[a-z]", texts[row], re.IGNORECASE) and _is_whole_date(texts[row]):
            dates[row] = convert([texts[row]], "mixed")[0]
        if np.isnat(dates[row]):
            break
    return dates


def _is_whole_date(text: str) -> bool:
    """Jan-05 is not: it may be a month of 2005 or a day of any year."""
    return is_date(text) and bool(re.search(r"\d{4}|\d\D+\d", text))


def _year_first(cell: str, order: str) -> str:
    if cell[4:5] == "-" and cell[:4].isdigit():
        return cell
    if parts := _NUMERIC.fullmatch(cell):
        year, month, day = (parts[1 + order.index(letter)] for letter in "ymd")
        if len(year) == 2:
            year = ("19" if year >= "69" else "20") + year
        return f"{year}-{month:0>2}-{day:0>2}{parts[4].replace(',', '')}"
    if parts := re.fullmatch(r"(\d\d?)/(\d{4})", cell):
        return f"{parts[2]}-{parts[1]:0>2}"
    return f"{cell[:4]}-{cell[4:]}" if len(cell) == 6 and cell.isdigit() else cell


def as_times(dates: Array, unit: str | None) -> tuple[Array, str]:
    """Return calendar years with their fractions, or else the time since the earliest date.

    >>> as_times(np.array(["2023-01-01", "2024-07-02"], "datetime64[us]"), None)
    (array([2023. , 2024.5]), 'years')
    """
    days = (dates - dates.min()) / np.timedelta64(1, "D")
    if unit is None:
        steps = np.diff(np.unique(days))
        unit = "years" if steps.size and np.median(steps) >= 28 else "days"
    if unit != "years":
        return days / _DAYS[unit], unit
    year = dates.astype("datetime64[Y]")
    start, end = year.astype(dates.dtype), (year + 1).astype(dates.dtype)
    return 1970 + year.astype(float) + (dates - start) / (end - start), unit
