"""The numbers in a column: their decimal mark, and codes that stand for a missing value."""

import re
from collections.abc import Sequence

import numpy as np

from ecosweep.arrays import Array
from ecosweep.errors import InputError
from ecosweep.reading.cells import evident_mark, is_missing, is_number, to_number, to_numbers
from ecosweep.reading.form import Form, setting
from ecosweep.reading.grid import Grid
from ecosweep.reading.rows import SAMPLE

# Runs of nines or eights, and the fill values of 16-bit loggers and of netCDF.
_CODE = re.compile(r"-?(99+(\.9+)?|888+|9998|3276[78]|65535|1e\+[23]\d|9\.9692\d*e\+36)|-(1|9|88)")
FEWEST_OTHERS = 6  # values, from which to tell what a column's usual range is
FAR = 1.5  # times the largest other value. Twice that for 99, which is often a true count.
OFTEN = 3  # times as frequent as any other value but zero


def decimal_mark(grid: Grid, indices: Sequence[int]) -> str:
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


def read_values(cells: Array, lines: Array, title: str, mark: str, form: Form) -> Array:
    values = to_numbers(cells, mark)
    for row in np.flatnonzero(np.isnan(values)):
        if not is_missing(cell := cells[row]) and cell not in form.missing:
            problem = f"line {lines[row]}: {cell[:40]!r} under {title!r} is not a number"
            if to_number(cell, mark) is None and is_number(cell):
                raise InputError(f"{problem} with the decimal mark {mark!r}. Use one throughout.")
            remedy = setting("missing", [*form.missing, cell[:200]])
            raise InputError(f"{problem} that can be used. Correct it, or skip it with {remedy}.")
    codes = [to_number(code, each) for code in form.missing for each in (".", mark)]
    values[np.isin(values, [code for code in codes if code is not None])] = np.nan
    for code in _suspects(values[~np.isnan(values)]):
        if code not in form.real_values:
            raise InputError(
                f"line {lines[(values == code).argmax()]}: {code:.15g} under {title!r} looks like "
                "a code. If it means that there is no value, set "
                f"{setting('missing', [*form.missing, code])}. If it was measured, set "
                f"{setting('real_values', [*form.real_values, code])}."
            )
    return values + 0.0


def _suspects(values: Array) -> list[float]:
    """Return the values that are spelt like a code, and are also unlike the rest of the column.

    >>> _suspects(np.array([12.0, 40, 999, 7, 31, 18, 25])), _suspects(np.arange(990.0, 1010))
    ([999.0], [])
    """
    distinct, counts = np.unique(values, return_counts=True)
    short = np.flatnonzero(distinct == distinct.round(4))  # spares most of a long column
    coded = np.zeros(len(distinct), bool)
    coded[short] = [bool(_CODE.fullmatch(f"{value:.15g}")) for value in distinct[short]]
    if coded.all():
        return [code for code in distinct.tolist() if code <= -99]
    others = distinct[~coded]
    commonest = counts[~coded & (distinct != 0)].max(initial=1)
    enough = counts[~coded].sum() >= FEWEST_OTHERS
    return [
        code
        for code, count in zip(distinct[coded].tolist(), counts[coded], strict=True)
        if _is_lone_negative(code, count, others)
        or (enough and _stands_out(code, others, is_frequent=count >= OFTEN * commonest))
    ]


def _is_lone_negative(code: float, count: int, others: Array) -> bool:
    """One -1 beside 0 and 1 may well be a frost."""
    return code < 0 <= others[0] and (code < -1 or count > 1 or others[0] > 1)


def _stands_out(code: float, others: Array, *, is_frequent: bool) -> bool:
    if abs(code) < 88:
        return False
    low, high = others[0], others[-1]
    is_apart = max(code - high, low - code) > high - low
    is_far = abs(code) > (FAR if abs(code) > 100 else 2 * FAR) * max(-low, high)
    is_finer = code != round(code, 1) and (others == others.round(1)).all()
    is_finer |= code != round(code) and (others == others.round()).all()
    return bool((is_apart and is_far) or (abs(code) > 100 and (is_frequent or is_finer)))
