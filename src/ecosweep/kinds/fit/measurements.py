"""Reads a fit's data, pairs its columns with the model, and checks that they suit the errors."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from ecosweep.arrays import Arrays, fit_to
from ecosweep.errors import InputError, suggest
from ecosweep.kinds.fit.settings import Settings
from ecosweep.kinds.measured.reading import read_data
from ecosweep.limits import check_limit
from ecosweep.reading.form import Columns
from ecosweep.reading.headings import folded, without_unit
from ecosweep.reading.series import Series


def read_measurements(given: Settings, names: list[str], folder: Path) -> tuple[Path, Series]:
    """Each column gets the one of the model's ``names`` that it measures."""
    asked, repeated = _asked(given.columns)
    path, series = read_data(given, asked, folder, repeats=True, prefer=names)
    series = _stacked(series, repeated)
    check_limit("saved times", len(series.times), "Average neighbouring rows.")
    columns, lines = {}, {}
    for heading, values in series.columns.items():
        alike = [name for name in names if folded(name) == without_unit(heading)]
        name = alike[0] if len(alike) == 1 and heading not in names else heading
        if name not in names or name in columns:
            problem = f"{heading!r} is neither a variable nor an observable."
            column = asked[heading] if isinstance(asked, Mapping) else heading
            remedy = f"Put the model's name first, as in {{{names[0]}: {column}}}."
            raise InputError(f"{problem} {suggest(heading, names)} {remedy}", "columns")
        if np.isnan(values).all():
            raise InputError(f"{heading!r} has no values. Leave it out.", "columns")
        columns[name], lines[name] = values, series.value_lines[heading]
    return path, replace(series, columns=columns, value_lines=lines)


def _asked(columns: Any) -> tuple[Columns, dict[str, list[str]]]:
    """Return the columns to read, and for each name those among them that measure it."""
    if not isinstance(columns, Mapping):
        return columns, {}
    repeated = {
        name: [f"{name}, repeat {i + 1}" if i else name for i in range(len(listed))]
        for name, listed in columns.items()
    }
    pairs = (zip(repeated[name], columns[name], strict=True) for name in columns)
    return dict(chain.from_iterable(pairs)), repeated


def _stacked(series: Series, repeated: dict[str, list[str]]) -> Series:
    """Give each repeat a row of its own."""
    if (most := max(map(len, repeated.values()), default=1)) == 1:
        return series

    def in_rows(columns: Arrays) -> Arrays:
        tables = {name: np.array([columns[key] for key in keys]) for name, keys in repeated.items()}
        return {name: fit_to(table.T, (most,)).ravel() for name, table in tables.items()}

    times, lines = np.repeat(series.times, most), np.repeat(series.lines, most)
    columns, value_lines = in_rows(series.columns), in_rows(series.value_lines)
    return Series(times, columns, lines, series.time_unit, series.reading, value_lines)


def check_values(series: Series, errors: str) -> None:
    values = np.array(list(series.columns.values()))
    counts = (np.nan_to_num(values) % 1 == 0).all() and not (values < 0).any()
    faulty, problem, remedy = np.zeros(values.shape, bool), "", ""
    if errors == "lognormal":
        faulty, problem = values <= 0, "has no logarithm, which `lognormal` errors need"
        law = "negative_binomial" if counts else "normal"
        remedy = f"Set `errors: {law}`, which allows it."
        if not (values < 0).any():
            remedy += " If a zero means that nothing was measured, set `missing: [0]` instead."
    elif errors != "normal":
        faulty = (values < 0) | (np.nan_to_num(values) % 1 != 0)
        problem = f"is not a count, which `{errors}` errors need"
        law = "normal" if (values <= 0).any() else "lognormal"
        remedy = f"Give the numbers that were counted, or set `errors: {law}`."
    if faulty.any():
        row, column = np.argwhere(faulty.T)[0]
        name = [*series.columns][column]
        where = f"line {series.value_lines[name][row]}: {values[column, row]:g} for {name}"
        raise InputError(f"{where} {problem}. {remedy}")
