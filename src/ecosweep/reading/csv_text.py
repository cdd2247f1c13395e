"""The project's own CSV files, which spreadsheets and pandas must both read as they were meant."""

from collections.abc import Container
from pathlib import Path
from typing import Any, Literal

import pandas as pd

# From 3.1, pandas reads floats exactly without being asked, and warns if it is.
_IS_OLD = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT_FLOATS = {"float_precision": "round_trip"} if _IS_OLD else {}
_WORDS = (
    "warning",
    "variable",
    "other_variable",
    "ended_by",
    "parameter",
    "criticality",
    "community",
    "measure",
)


def write_table(table: pd.DataFrame, path: Path, *, append: bool = False) -> None:
    safe = table.copy()
    for name in table.select_dtypes(exclude=["number", "bool"]):
        risky = [value for value in table[name].unique() if _as_text(value) is not value]
        if risky:
            safe[name] = table[name].replace({value: _as_text(value) for value in risky})
    mode: Literal["a", "w"] = "a" if append else "w"
    safe.to_csv(path, mode=mode, header=not append, index=False, lineterminator="\n")


def read_table(
    path: Path, columns: Container[str] | None = None, rows: int | None = None
) -> pd.DataFrame:
    """Read those ``columns`` that it has, of the first ``rows``; by default all.

    Only an empty cell is missing: a variable may be called NA.
    """
    options: dict[str, Any] = {"keep_default_na": False, "na_values": [""], **_EXACT_FLOATS}
    options |= {"nrows": rows, "usecols": None if columns is None else columns.__contains__}
    table: pd.DataFrame = pd.read_csv(path, dtype=dict.fromkeys(_WORDS, str), **options)
    for name in table.select_dtypes(exclude=["number", "bool"]):
        guarded = [value for value in table[name].unique() if _is_guarded(value)]
        if guarded:
            table[name] = table[name].replace({value: value[1:] for value in guarded})
    if table.empty:  # no value says which columns hold words
        return table.astype(object)
    return table.fillna({"warning": "", "ended_by": "", "criticality": ""})


def _is_guarded(cell: Any) -> bool:
    return isinstance(cell, str) and cell.startswith("'") and _as_text(cell[1:]) == cell


def _as_text(cell: Any) -> Any:
    """Keep a spreadsheet from running a cell as a formula.

    >>> _as_text("=1+1"), _as_text("-0.5")
    ("'=1+1", '-0.5')
    """
    # A quote of the text's own is guarded too, so that reading takes off only ours.
    if not isinstance(cell, str) or not cell.lstrip("'").lstrip().startswith(("=", "+", "-", "@")):
        return cell
    try:
        float(cell)
    except ValueError:
        return f"'{cell}"
    return cell
