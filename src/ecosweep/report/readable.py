"""Tables and settings as a reader wants them: rounded, with errors beside values, and short."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

MOST_ROWS = 24


@dataclass(frozen=True)
class Readable:
    columns: list[str]
    rows: list[list[str]]
    total_rows: int


def readable(table: pd.DataFrame) -> Readable:
    shown = table.iloc[
        np.unique(np.linspace(0, len(table) - 1, min(len(table), MOST_ROWS)).astype(int))
    ]
    errors = {
        name for name in table if name.removesuffix("_stderr") in table and name.endswith("_stderr")
    }
    columns = [
        name
        for name in table
        if name not in errors and name != "warning" and table[name].notna().any()
    ]
    rows = [
        [_cell(row[name], row.get(f"{name}_stderr", math.nan)) for name in columns]
        for row in shown.to_dict("records")
    ]
    return Readable(columns, rows, len(table))


def _cell(value: Any, error: float) -> str:
    """
    >>> _cell(1.27174, 0.0124), _cell(6.941105, math.nan), _cell(math.nan, 0)
    ('1.272 ± 0.012', '6.9411', '')
    """
    if isinstance(value, str | bool):
        return str(value).replace("_", " ")
    if isinstance(value, int):
        return number(value, 12)
    if 1e-6 * abs(value) < error < math.inf and 1e-6 < error < 1e4:
        places = max(1 - math.floor(math.log10(error)), 0)
        return f"{value:.{places}f} ± {error:.{places}f}".replace("-", "−")
    return number(value, 5) + (f" ± {error:.2g}" if error > 1e-6 * abs(value) else "")


def number(value: float, digits: int) -> str:
    return "" if math.isnan(value) else f"{value:.{digits}g}".replace("-", "−").replace("inf", "∞")


def setting(value: Any) -> str:
    if isinstance(value, Mapping):
        parts = (
            f"{key}: {setting(each)}" for key, each in sorted(value.items()) if each is not None
        )
        return "; ".join(parts)
    if isinstance(value, list):
        return f"[{', '.join(map(setting, value))}]"
    return (
        f"{value:g}"
        if isinstance(value, float)
        else f"{value:,}"
        if type(value) is int
        else str(value)
    )
