"""Finds the table among a file's rows: past titles, comments and units, and short of footnotes."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from ecosweep.arrays import Array
from ecosweep.errors import InputError
from ecosweep.limits import check_limit
from ecosweep.reading.cells import is_missing, is_value
from ecosweep.reading.rows import SAMPLE, SPACES, Row, Rows

_TIME = re.compile(
    r"t|(time|date|datetime|timestamp|year|yr|month|week|day|hour|generation)s?([ _.].*)?"
    r"|.*[ _.](date|time)|jahr|datum|zeit|année|año|fecha"
)
_UNIT = re.compile(r"[(\[].*[)\]]|.*[/%°].*|units?|counts?|-")
_TEXT = np.dtypes.StringDType()


@dataclass(frozen=True)
class Grid:
    names: list[str]  # empty where a column has none
    cells: Array  # text, (rows, columns)
    lines: Array  # where in the file each row is
    valued: list[int]  # the columns that hold numbers or dates
    delimiter: str


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def without_unit(name: str) -> str:
    """
    >>> without_unit("Algae (10^6 cells/ml)")
    'algae'
    """
    return re.sub(r" ?[(\[].*[)\]]$", "", folded(name))


def names_time(name: str) -> bool:
    return bool(_TIME.fullmatch(without_unit(name)))


def find_table(rows: Rows, wanted: Iterable[str]) -> Grid:
    """``wanted`` are names that the header is expected to hold."""
    head = list(islice(rows.each, SAMPLE))
    plain = [row for row in head if not row.is_comment]
    width, valued = _shape(plain)
    first = next(row for row in _data_rows(plain, valued[0]))
    above = head[: head.index(first)]
    names = _header(above, width, valued, {folded(name) for name in wanted}, rows.delimiter)
    width = max(width, len(names))
    check_limit("columns in a data file", width, "Give each time a row, and each species a column.")
    names += [""] * (width - len(names))

    body = _body(chain(head[len(above) :], rows.each), names, valued[0], rows.delimiter)
    cells, lines = [], []
    while batch := list(islice(body, 200_000 // width + 1)):
        cells.append(np.array([row.cells for row in batch], _TEXT))
        lines.append(np.array([row.line for row in batch]))
        check_limit("cells in a data file", sum(map(np.size, cells)), "Keep fewer columns or rows.")
    return Grid(names, np.concatenate(cells), np.concatenate(lines), valued, rows.delimiter)


def _shape(rows: list[Row]) -> tuple[int, list[int]]:
    """Return the usual number of cells in a row of values, and the columns that hold them."""
    marks = [[is_value(cell) for cell in row.cells] for row in rows]
    full = [(row, mark) for row, mark in zip(rows, marks, strict=True) if any(mark)]
    values = Counter(index for _, mark in full for index, holds in enumerate(mark) if holds)
    filled = Counter(
        index for row, _ in full for index, cell in enumerate(row.cells) if not is_missing(cell)
    )
    width = max(Counter(len(mark) for _, mark in full).most_common(1), default=(0, 0))[0]
    valued = sorted(i for i in values if 2 * values[i] > filled[i] and i < width)
    while valued and 2 * values[valued[0]] <= max(values.values()):
        del valued[0]  # a stray number in the margin
    if len(full) < 2 or not valued or width < 2:
        raise InputError(
            "holds no table of numbers. It needs a column of times and one for each species, "
            "separated by commas, semicolons, tabs or spaces."
        )
    return width, valued


def _cell(row: Row, index: int) -> str:
    return row.cells[index] if index < len(row.cells) else ""


def _data_rows(rows: list[Row], key: int) -> Iterator[Row]:
    """A lone number above the header is a title."""
    for row, following in zip(rows, [*rows[1:], rows[-1]], strict=True):
        if is_value(_cell(row, key)) and (
            sum(map(is_value, row.cells)) > 1 or is_value(_cell(following, key))
        ):
            yield row
    raise InputError("holds no table of numbers. Put the times and the species side by side.")


def _header(
    above: list[Row], width: int, valued: list[int], wanted: set[str], delimiter: str
) -> list[str]:
    def expected(cells: list[str]) -> bool:
        return any(names_time(c) or {folded(c), without_unit(c)} & wanted for c in cells)

    candidates = []
    for row in above:
        cells = _uncommented(row.cells, width) if row.is_comment else row.cells
        if len(cells) == width - 1 and valued[0] == 0 and expected(cells):
            cells = ["", *cells]  # R leaves out the heading of its row names
        named = sum(bool(cell) for index, cell in enumerate(cells) if index in valued)
        fits = len(cells) == width or (len(cells) > width and delimiter != SPACES)
        enough = named >= max(len(valued) - 1, 1 if cells[:1] == [""] else min(len(valued), 2))
        if fits and enough and (expected(cells) or not row.is_comment):
            candidates.append(Row(row.line, cells, row.is_comment))

    def merit(row: Row) -> tuple[float, ...]:
        filled = [cell for cell in row.cells if cell]
        units = sum(bool(_UNIT.fullmatch(without_unit(cell) or cell)) for cell in filled)
        are_names = not any(map(is_value, filled)) and len(set(filled)) == len(filled)
        known = expected(filled)
        # Units come below the names, and a title above them.
        place = -row.line if known else row.line
        return not row.is_comment, are_names, 2 * units < len(filled), known, place

    header = max(candidates, key=merit, default=Row(0, []))
    for row in above:
        if row.is_comment or row.line <= header.line:
            continue
        if sum(map(is_value, row.cells)) >= max(len(valued) - 1, 1 if header.cells else 2):
            cell = _cell(row, valued[0])
            raise InputError(f"line {row.line}: {cell!r} is not a number or a date. Correct it.")
        if not header.cells and len(row.cells) > 1 and expected(row.cells):
            problem = f"line {row.line} has {len(row.cells)} names for {width} columns."
            raise InputError(f"{problem} Give each column one, in quotes if it holds a space.")
    return list(header.cells)


def _uncommented(cells: list[str], width: int) -> list[str]:
    first = cells[0].lstrip("#%/ ")
    return cells[1:] if not first and len(cells) > width else [first, *cells[1:]]


def _body(rows: Iterator[Row], names: list[str], key: int, delimiter: str) -> Iterator[Row]:
    """Yield rows of one length. Words in place of a time end the table, if no time follows."""
    width = len(names)
    notes: list[Row] = []
    for row in rows:
        if row.is_comment or row.cells == names:
            continue
        if not _cell(row, key)[:1].isdigit() and _is_note(row, key):
            notes.append(row)
            check_limit("lines of notes under a table", len(notes), f"See line {notes[0].line}.")
            continue
        for each in (*notes, row):
            yield each if len(each.cells) == width else _fitted(each, width, delimiter)
        notes.clear()


def _is_note(row: Row, key: int) -> bool:
    """A mistyped time, such as l903 beside its values, is not."""
    start = _cell(row, key)
    mistyped = any(map(str.isdigit, start)) and any(map(is_value, row.cells))
    return any(row.cells[: key + 1]) and not is_value(start) and not mistyped


def _fitted(row: Row, width: int, delimiter: str) -> Row:
    problem = f"line {row.line} has {len(row.cells)} cells, and the table has {width} columns."
    if len(row.cells) < width and delimiter == SPACES:
        raise InputError(f"{problem} Write NA where a value is missing.")
    if any(row.cells[width:]) and (delimiter or any(map(is_value, row.cells[width:]))):
        raise InputError(f"{problem} Quote a cell that holds the separator, or name the column.")
    return Row(row.line, (row.cells + [""] * width)[:width])
