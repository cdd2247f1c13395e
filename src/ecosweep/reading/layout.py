"""Finds the table among a file's rows: past titles, comments and units, and short of footnotes."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np

from ecosweep.errors import InputError
from ecosweep.limits import check_limit
from ecosweep.reading.across import times_across, turned
from ecosweep.reading.cells import is_missing, is_value
from ecosweep.reading.form import Form
from ecosweep.reading.grid import TEXT, Grid
from ecosweep.reading.headings import folded, names_time, without_unit
from ecosweep.reading.rows import SAMPLE, SAMPLE_CELLS, SPACES, Row, Rows

UNIT = re.compile(r"[(\[].*[)\]]|.*[/%°].*|units?|counts?|-")
TOTAL = re.compile(r"(grand )?totals?|sum(me)?|mean|average|gesamt", re.IGNORECASE)
FEWEST_ROWS = 20  # from which the layout is told, however long they are


def find_table(rows: Rows, wanted: Iterable[str], form: Form, *, in_parts: bool) -> Grid:
    """``wanted`` are names that the header should hold. ``in_parts``: is time several columns?"""
    head = _head(rows.each)
    plain = [row for row in head if not row.is_comment]
    expected = {folded(name) for name in wanted}
    across = None if form.time_step else times_across(plain, in_parts=in_parts)
    # A heading that is asked for by name is that of a series.
    if across and not expected & {folded(across.header.cells[i]) for i in across.times}:
        names = across.header.cells
        below = chain(head[head.index(across.header) + 1 :], rows.each)
        series = (row for row in below if _is_series(row, min(across.times)))
        return turned(across, _grid(series, names, [], rows.delimiter, key=None))
    width, valued = _shape(plain)
    first = _first_row(plain, valued[0], width)
    above = head[: head.index(first)]
    names = _header(above, width, valued, expected, rows.delimiter)
    names += [""] * (width - len(names))
    return _grid(chain(head[len(above) :], rows.each), names, valued, rows.delimiter, valued[0])


def _head(rows: Iterator[Row]) -> list[Row]:
    head, cells = [], 0
    for row in islice(rows, SAMPLE):
        remedy = "Give each time a row, and each species a column."
        check_limit("columns in a data file", 0 if row.is_comment else len(row.cells), remedy)
        head.append(row)
        cells += len(row.cells)
        if cells > SAMPLE_CELLS and len(head) >= FEWEST_ROWS:
            break
    return head


def _is_series(row: Row, first_time: int) -> bool:
    return any(map(is_value, row.cells[first_time:])) and not TOTAL.fullmatch(row.cells[0])


def _grid(
    rows: Iterator[Row], names: list[str], valued: list[int], delimiter: str, key: int | None
) -> Grid:
    notes: list[Row] = []
    body = _body(rows, names, key, delimiter, notes)
    cells, places = [], []
    while batch := list(islice(body, 200_000 // len(names) + 1)):
        cells.append(np.array([row.cells for row in batch], TEXT))
        places.append(np.array([(row.line, row.blanks) for row in batch]))
        check_limit("cells in a data file", sum(map(np.size, cells)), "Keep fewer columns or rows.")
    if not cells:
        raise InputError("holds no table of numbers. Put a row for each species under the times.")
    lines, blanks = np.concatenate(places).T
    left_out = [row.line for row in notes]
    return Grid(names, np.concatenate(cells), lines, blanks, valued, delimiter, left_out)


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
    if len(full) < 2 or not valued:
        raise InputError(
            "holds no table of numbers. It needs a column of times and one for each species, "
            "separated by commas, semicolons, tabs or spaces."
        )
    return width, valued


def _cell(row: Row, index: int) -> str:
    return row.cells[index] if index < len(row.cells) else ""


def _first_row(rows: list[Row], key: int, width: int) -> Row:
    """A lone number above the header is a title. The first rows may have gaps."""
    for place, (row, following) in enumerate(zip(rows, [*rows[1:], rows[-1]], strict=True)):
        goes_on = is_value(_cell(following, key)) or (width == 1 and is_missing(following.cells[0]))
        if is_value(_cell(row, key)) and (sum(map(is_value, row.cells)) > 1 or goes_on):
            while place and _has_a_gap(rows[place - 1], key, width):
                place -= 1
            return rows[place]
    raise InputError("holds no table of numbers. Put the times and the species side by side.")


def _has_a_gap(row: Row, key: int, width: int) -> bool:
    """Whether this is a row of the table, with its value in the column ``key`` missing."""
    if len(row.cells) != width or not is_missing(row.cells[key]):
        return False
    if not row.cells[key]:  # as is the corner of many a header
        return any(map(is_value, row.cells)) and sum(map(str.isalpha, row.cells)) < width / 2
    return any(map(is_value, row.cells)) or (
        row.cells[key] != "-" and all(map(is_missing, row.cells[key:]))
    )


def _header(
    above: list[Row], width: int, valued: list[int], wanted: set[str], delimiter: str
) -> list[str]:
    def expected(cells: list[str]) -> bool:
        return any(names_time(c) or {folded(c), without_unit(c)} & wanted for c in cells)

    candidates, partial = [], []
    for row in above:
        cells = uncommented(row.cells, width) if row.is_comment else row.cells
        if len(cells) == width - 1 and valued[0] == 0 and expected(cells):
            cells = ["", *cells]  # R leaves out the heading of its row names
        named = sum(bool(cell) for index, cell in enumerate(cells) if index in valued)
        fits = len(cells) == width or (len(cells) > width and delimiter != SPACES)
        enough = named >= max(len(valued) - 1, 1 if cells[:1] == [""] else min(len(valued), 2))
        if fits and enough and (expected(cells) or not row.is_comment):
            candidates.append(Row(row.line, cells, row.is_comment))
        elif fits and not row.is_comment and named > 1 and not any(map(is_value, cells)):
            partial.append(Row(row.line, cells))  # some columns have no heading

    def merit(row: Row) -> tuple[float, ...]:
        filled = [cell for cell in row.cells if cell]
        units = sum(bool(UNIT.fullmatch(without_unit(cell) or cell)) for cell in filled)
        are_names = not any(map(is_value, filled)) and len(set(filled)) == len(filled)
        known = expected(filled)
        # Units come below the names, and a title above them.
        place = -row.line if known else row.line
        return not row.is_comment, are_names, 2 * units < len(filled), known, place

    header = max(candidates or partial, key=merit, default=Row(0, []))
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


def uncommented(cells: list[str], width: int) -> list[str]:
    first = cells[0].lstrip("#%/ ")
    return cells[1:] if not first and len(cells) > width else [first, *cells[1:]]


def _body(
    rows: Iterator[Row], names: list[str], key: int | None, delimiter: str, notes: list[Row]
) -> Iterator[Row]:
    """Yield rows of one length. Words in place of a time end the table if no time follows, and are
    left in ``notes``."""
    width, previous = len(names), ""
    for row in rows:
        if row.is_comment or row.cells == names:
            continue
        if key is not None and not _cell(row, key)[:1].isdigit() and _is_note(row, key, previous):
            notes.append(row)
            check_limit("lines of notes under a table", len(notes), f"See line {notes[0].line}.")
            continue
        for each in (*notes, row):
            yield each if len(each.cells) == width else fitted(each, width, delimiter)
        notes.clear()
        previous = row.cells[0]


def _is_note(row: Row, key: int, previous: str) -> bool:
    """A mistyped time, such as l903 beside its values, is not. Nor is a row with a gap."""
    start = _cell(row, key)
    if is_missing(start) and (start or row.cells[0] == previous):
        return bool(TOTAL.fullmatch(row.cells[0]))
    mistyped = any(map(str.isdigit, start)) and any(map(is_value, row.cells))
    return any(row.cells[: key + 1]) and not is_value(start) and not mistyped


def fitted(row: Row, width: int, delimiter: str) -> Row:
    problem = f"line {row.line} has {len(row.cells)} cells, and the table has {width} columns."
    if len(row.cells) < width and delimiter == SPACES:
        raise InputError(f"{problem} Write NA where a value is missing.")
    if any(row.cells[width:]) and (delimiter or any(map(is_value, row.cells[width:]))):
        raise InputError(f"{problem} Quote a cell that holds the separator, or name the column.")
    return row._replace(cells=(row.cells + [""] * width)[:width])
