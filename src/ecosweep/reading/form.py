"""The settings that say how to read a table, and their spelling in advice."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

Column = str | int  # a heading, or a position counted from 1
Columns = Sequence[Column] | Mapping[str, Column]

ANY = "*"  # in `where`, every value
_BARE = re.compile(r"(?!(true|false|null)$)[^\W\d]\w*( \w+)*|-?(0|[1-9]\d*)(\.\d*[1-9])?", re.I)


@dataclass(frozen=True)
class Form:
    """What a file may leave open."""

    sheet: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    time_unit: str | None = None
    time_step: float | None = None
    missing: Sequence[str] = ()
    real_values: Sequence[float] = ()
    sort_time: bool = False
    where: Mapping[str, Any] = field(default_factory=dict)  # lists of texts, or ranges
    long: Mapping[str, Any] | None = None


def setting(key: str, value: Any) -> str:
    """Spell a setting so that it can be pasted into a config.

    >>> setting("where", {"site": ["north", "a, b"], "plot": "7"})
    '`where: {site: [north, "a, b"], plot: 7}`'
    """
    return f"`{key}: {_flow(value)}`"


def _flow(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_flow(key)}: {_flow(value[key])}" for key in value) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_flow, value))}]"
    if isinstance(value, str):
        return value if _BARE.fullmatch(value) else json.dumps(value, ensure_ascii=False)
    return f"{value:.15g}"


def listed(words: Sequence[object], most: int = 8) -> str:
    """
    >>> listed(["a", "b", "c"]), listed([1, 2, 3, 4], most=2)
    ("'a', 'b' and 'c'", '1, 2 and 2 more')
    """
    shown = [repr(word) for word in words[:most]]
    if len(words) > most:
        shown.append(f"{len(words) - most:,} more")
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))
