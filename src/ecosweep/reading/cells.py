"""What the text of one cell is: missing, a number in some country's spelling, or a date."""

import re
from collections.abc import Iterable

import numpy as np

from ecosweep.arrays import Array

_MISSING = {"", "-", "--", "–", "—", ".", "?", "nan", "-nan", "null", "none", "missing", "\\n"}
_MISSING |= {"na", "n/a", "n.a.", "<na>", "#n/a", "#nv", "nd", "n.d."}
_PLAIN = str.maketrans(
    {"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'", "．": "."}
)
_NUMBERS = {
    mark: re.compile(
        rf"[-+]?((\d+|[1-9]\d{{0,2}}(\d?[{other}]\d\d)*([{other} ']\d{{3}})+)([{mark}]\d*)?"
        rf"|[{mark}]\d+)([eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    rf"(\d{{1,4}}[-/.] ?\d{{1,2}}[-/.] ?\d{{1,4}}|\d{{4}}[-/]\d\d?|\d\d?/\d{{4}}"
    rf"|(\d{{1,4}}[-/. ]*)?{_MONTH}[-/. ,]+(\d\d?[-/, ]+)?\d{{2,4}})([T ,]+\d\d?:\d\d.*)?",
    re.IGNORECASE,
)
_SEASON = re.compile(r"(?:[Ww]inter |[Ss]eason )?(\d{4}|\d\d) ?[-/–] ?(\d{4}|\d\d?)")
_PERIOD = re.compile(r"\d{4}[- ]?(q[1-4]|w\d\d?)|q[1-4][-/ ]?\d{4}", re.IGNORECASE)
_HOURS = re.compile(r"\d+:[0-5]\d(:[0-5]\d)?( ?[AaPp][Mm])?")


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def to_number(cell: str, mark: str) -> float | None:
    """Read a number whose decimal mark is ``mark``. Its thousands may be grouped.

    >>> to_number("1.234,5", ","), to_number("−1 200", "."), to_number("1,5", ".")
    (1234.5, -1200.0, None)
    """
    text = cell if cell.isascii() else cell.translate(_PLAIN)
    if not _NUMBERS[mark].fullmatch(text):
        return None
    grouping = "," if mark == "." else "."
    return float(text.replace(grouping, "").replace(" ", "").replace("'", "").replace(mark, "."))


def to_numbers(cells: Array, mark: str) -> Array:
    """Read a column. What is no number, or is too large to square, gives NaN."""
    # NumPy is many times quicker, but would also take 1_0 and the wrong mark.
    plain = mark == "." and not (np.strings.find(cells, "_") >= 0).any()
    try:
        values = np.where((cells == "") | (cells == "NA"), "nan", cells).astype(float)
    except ValueError:
        plain = False
    if not plain:
        values = np.array([to_number(cell, mark) for cell in cells], float)
    return np.where(np.abs(values) < 1e150, values, np.nan)


def is_number(cell: str) -> bool:
    return any(to_number(cell, mark) is not None for mark in ".,")


def is_date(cell: str) -> bool:
    return bool(_DATE.fullmatch(cell))


def is_season(cell: str) -> bool:
    """Whether the cell names two years in a row.

    >>> [is_season(cell) for cell in ("1999/00", "1999-2000", "2000/01", "2000/02")]
    [True, True, True, False]
    """
    years = _SEASON.fullmatch(cell)
    return years is not None and f"{int(years[1]) + 1:04}".endswith(years[2])


def is_calendar_time(cell: str) -> bool:
    """A date, a season, a quarter such as 2024-Q1, or a week such as 2024-W05."""
    return is_date(cell) or is_season(cell) or bool(_PERIOD.fullmatch(cell))


def is_value(cell: str) -> bool:
    return is_number(cell) or is_calendar_time(cell) or bool(_HOURS.fullmatch(cell))


def evident_mark(cells: Iterable[str]) -> str | None:
    """Return the decimal mark of the first number that can be read only one way.

    >>> evident_mark(["12", "1,234", "0,125"]), evident_mark(["12", "1,234"])
    (',', None)
    """
    for cell in cells:
        if "." in cell or "," in cell:
            marks = [mark for mark in ".," if to_number(cell, mark) is not None]
            if len(marks) == 1:
                return marks[0]
    return None
