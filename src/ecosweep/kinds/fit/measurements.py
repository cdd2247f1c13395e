"""Reads a fit's data, pairs its columns with the model, and checks that they suit the errors."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from ecosweep.errors import InputError, suggest
from ecosweep.kinds.fit.settings import Settings
from ecosweep.kinds.measured.reading import read_data
from ecosweep.limits import check_limit
from ecosweep.reading.headings import folded, without_unit
from ecosweep.reading.series import Series


def read_measurements(given: Settings, names: list[str], folder: Path) -> tuple[Path, Series]:
    """Each column gets the one of the model's ``names`` that it measures."""
    path, series = read_data(given, given.columns, folder, repeats=True, prefer=names)
    check_limit("saved times", len(series.times), "Average neighbouring rows.")
    columns, lines = {}, {}
    for heading, values in series.columns.items():
        alike = [name for name in names if folded(name) == without_unit(heading)]
        name = alike[0] if len(alike) == 1 and heading not in names else heading
        if name not in names or name in columns:
            problem = (
                f"{heading!r} is neither a variable nor an observable. {suggest(heading, names)}"
            )
            column = given.columns[heading] if isinstance(given.columns, Mapping) else heading
            remedy = f"Put the model's name first, as in {{{names[0]}: {column}}}."
            raise InputError(f"{problem} {remedy}", "columns")
        if np.isnan(values).all():
            raise InputError(f"{heading!r} has no values. Leave it out.", "columns")
        columns[name], lines[name] = values, series.value_lines[heading]
    return path, replace(series, columns=columns, value_lines=lines)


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
