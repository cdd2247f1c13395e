"""Each model twice: as a study names it, and written by hand for the peers.

``rates(library, state)`` takes any ``library`` that has ``exp``, and numbers of its kind.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Twins:
    written: dict[str, Any]
    start: dict[str, float]  # in the order of computed arrays, which is by name
    rates: Callable[..., list[Any]]


def _lotka_volterra(_: Any, state: Any) -> list[Any]:
    x, y = state
    kills = x * y
    return [x - kills, kills - y]


def _harvested(library: Any, state: Any) -> list[Any]:
    dx, dy = _lotka_volterra(library, state)
    return [dx - 0.1, dy + 0.3]


def _holling(_: Any, state: Any) -> list[Any]:
    n, p = state
    kills = n * p / (1 + 0.5 * n)
    return [n * (1 - 0.5 * n) - kills, 0.5 * kills - 0.3 * p]


def _ivlev(library: Any, state: Any) -> list[Any]:
    n, p = state
    kills = p * (1 - library.exp(-n))
    return [n * (1 - 0.5 * n) - kills, 0.5 * kills - 0.3 * p]


def _chain(_: Any, state: Any) -> list[Any]:
    x, y, z = state
    grazing, predation = 5 * x * y / (1 + 1.5 * x), 0.1 * y * z / (1 + 2 * y)
    return [x * (1 - x) - grazing, grazing - predation - 0.4 * y, predation - 0.01 * z]


_IVLEV = {
    "variables": {"N": 1, "P": 1},
    "parameters": {"r": 1, "K": 2, "a": 1, "e": 0.5, "m": 0.3},
    "definitions": {"kills": "P*(1 - exp(-a*N))"},
    "equations": {"N": "r*N*(1 - N/K) - kills", "P": "e*kills - m*P"},
}

LOTKA_VOLTERRA = Twins({"model": "open_lotka_volterra"}, {"X": 1, "Y": 1}, _lotka_volterra)
HARVESTED = Twins(
    {"model": "open_lotka_volterra", "parameters": {"bx": -0.1, "by": 0.3}},
    {"X": 1, "Y": 1},
    _harvested,
)
GENERAL = {
    "holling": Twins(
        {"model": "rosenzweig_macarthur", "parameters": {"K": 2}}, {"N": 1, "P": 1}, _holling
    ),
    "ivlev": Twins({"model": _IVLEV}, {"N": 1, "P": 1}, _ivlev),
    "chain": Twins(
        {"model": "hastings_powell", "parameters": {"b1": 1.5}},
        {"x": 0.8, "y": 0.2, "z": 9},
        _chain,
    ),
}
