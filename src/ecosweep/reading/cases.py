"""A table with a row for each case, such as a species with its rates, and no time."""

from collections.abc import Collection
from pathlib import Path

import numpy as np

from ecosweep.arrays import Arrays
from ecosweep.errors import InputError, located
from ecosweep.reading.cells import to_numbers
from ecosweep.reading.form import Form
from ecosweep.reading.headings import without_unit
from ecosweep.reading.layout import find_table
from ecosweep.reading.rows import split_rows
from ecosweep.reading.text import read_bytes
from ecosweep.reading.values import decimal_mark


def read_cases(path: Path, names: Collection[str], form: Form) -> Arrays:
    """Return the columns by heading. Those that are headed with one of the ``names``, with or
    without a unit, are numbers under that name. The others are text."""
    raw = read_bytes(path, "bytes in a data file")
    with located(file=path):
        grid = find_table(split_rows(raw, form), names, form, in_parts=False)
        headings = [_heading(title, names) for title in grid.titles]
        wanted = [index for index, heading in enumerate(headings) if heading in names]
        if (below := grid.lines[-1] + 1) in grid.notes:
            problem = f"line {below} has no number under {grid.titles[grid.valued[0]]!r}."
            raise InputError(f"{problem} Give it one, or start the line with # to skip it.")
        mark, columns = form.decimal or decimal_mark(grid, wanted), {}
        for index, heading in enumerate(headings):
            cells = grid.cells[:, index]
            if heading in columns:
                raise InputError(f"has two columns for {heading!r}. Remove or rename one.")
            if index in wanted:
                columns[heading] = to_numbers(cells, mark) + 0.0
                for row in np.flatnonzero(np.isnan(columns[heading]))[:1]:
                    problem = f"{cells[row][:40]!r} under {heading!r} is not a number"
                    raise InputError(f"line {grid.lines[row]}: {problem}. Give every row a value.")
            elif grid.names[index] or not grid.is_numeric(index):
                columns[heading] = np.array(cells.tolist(), str)
        return columns


def _heading(title: str, names: Collection[str]) -> str:
    """Case counts here, as `K` and `k` are often both names."""
    bare = title[: len(without_unit(title))]
    return bare if bare in names else title
