"""Holds each claim against the computed value."""

import math
from collections.abc import Callable, Container, Mapping
from typing import Any

import pandas as pd

from ecosweep.engine.tables import rows_where

COLUMNS = ("source", "claim", "published", "computed", "verdict", "note")

ReadTable = Callable[[str, str, frozenset[str]], pd.DataFrame]  # by study, table and columns


def judge(
    claim: Mapping[str, Any], read: ReadTable, unfinished: Container[str] = ()
) -> dict[str, str]:
    """Return the claim's row. If there is no value, it `differs` and the note says why."""
    row = {name: claim[name] for name in ("source", "claim", "study")}
    row["published"] = _shown(claim["published"])
    if any(pick and pick["study"] in unfinished for pick in (claim, claim["divided_by"])):
        return row | {"computed": "", "verdict": "unchecked", "note": "Its study did not finish."}
    value, remark = _value(claim, read)
    if claim["divided_by"] and not isinstance(value, str):
        divisor, other_remark = _value(claim["divided_by"], read)
        value = value / divisor if not isinstance(divisor, str) and divisor else math.nan
        remark = remark or other_remark
    published = claim["published"]
    if isinstance(published, str) or isinstance(value, str):
        holds = str(published).lower() == str(value).lower()
    elif isinstance(published, Mapping):
        holds = value > published.get("above", -math.inf) and not value >= published.get(
            "below", math.nan
        )
    else:
        allowed = claim["tolerance"] + (claim["relative_tolerance"] + 1e-9) * abs(published)
        holds = abs(value - published) <= allowed
    return row | {
        "computed": _shown(value),
        "verdict": "reproduced" if holds else "differs",
        "note": f"{claim['note']} {remark}".strip(),
    }


def _value(pick: Mapping[str, Any], read: ReadTable) -> tuple[float | str, str]:
    needed = frozenset({pick["column"], *pick["where"]})
    table = read(pick["study"], pick["table"], needed | {"warning"})
    if not needed <= set(table):
        return math.nan, "The study did not write this column."
    table = rows_where(table, pick["where"])
    values, reduce = table[pick["column"]], pick["reduce"]
    warnings = (
        " ".join(filter(None, table["warning"].dropna().unique())) if "warning" in table else ""
    )
    if (
        reduce == "count"
        or (reduce and values.dtype.kind in "fiu")
        or (reduce == "sum" and values.empty)
    ):
        return float(
            len(values) if reduce == "count" else getattr(values, reduce)(skipna=False)
        ), warnings
    if values.nunique(dropna=False) != 1:
        return math.nan, f"{len(values)} rows of the table match `where`, and one is needed."
    return float(values.iloc[0]) if values.dtype.kind in "fiu" else str(values.iloc[0]), warnings


def _shown(value: Any) -> str:
    if isinstance(value, Mapping):
        return " and ".join(f"{side} {_shown(value[side])}" for side in sorted(value))
    if isinstance(value, str):
        return value
    return "" if math.isnan(value) else f"{value:.10g}"
