"""The values along one dimension. Those of a design are a ``range``, as they can be millions."""

from collections.abc import Mapping, Sequence
from typing import Any


def plain_axes(axes: Mapping[str, Sequence[Any]]) -> dict[str, Any]:
    """Return them as JSON can hold them.

    >>> axes_from(plain_axes({"point": range(4, 9), "K": [2.0]}))
    {'point': range(4, 9), 'K': [2.0]}
    """
    return {
        name: {"start": values.start, "stop": values.stop} if isinstance(values, range) else values
        for name, values in axes.items()
    }


def axes_from(plain: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: range(values["start"], values["stop"]) if isinstance(values, Mapping) else values
        for name, values in plain.items()
    }


def places_in(axis: Sequence[Any]) -> Any:
    """Return what gives the position of a value when indexed by it."""
    if isinstance(axis, range):
        return _Shifted(axis.start)
    return {value: place for place, value in enumerate(axis)}


class _Shifted:
    def __init__(self, start: int) -> None:
        self._start = start

    def __getitem__(self, value: int) -> int:
        return value - self._start
