"""What the classifier says of paths."""

from dataclasses import dataclass
from enum import IntEnum, auto
from typing import Any

import numpy as np

from ecosweep.arrays import Array
from ecosweep.categories import Doubt


class LongRun(IntEnum):
    UNRESOLVED = auto()
    REST = auto()  # with seasons: no variable changes, within a season or from one to the next
    CYCLE = auto()  # a closed orbit that attracts
    CLOSED = auto()  # one that does not: of a neutral family, or unstable
    CHAOS = auto()
    TORUS = auto()
    EXTINCT = auto()
    UNBOUNDED = auto()


@dataclass(frozen=True)
class Verdicts:
    """Every array has the paths along its last axis."""

    long_run: Array
    doubt: Array  # why it is unresolved, or that the rest or orbit is not an attractor
    time: Array
    state: Array  # at that time; the equilibrium itself, or a point of the closed orbit itself
    period: Array  # of a closed orbit; else the mean time between returns, or the last span tried
    returns: Array  # how many there are in that period
    rate: Array  # at rest: the real part of the leading eigenvalue; else NaN
    # Each variable on the attractor. One that dies out is 0, and is not moving.
    mean: Array
    low: Array
    high: Array
    moving: Array

    @classmethod
    def open(cls, states: Array, times: Array) -> "Verdicts":
        def each(value: float, dtype: Any = float) -> Array:
            return np.full(len(times), value, dtype)

        return cls(
            long_run=each(LongRun.UNRESOLVED, np.int8),
            doubt=each(Doubt.OUT_OF_TIME, np.int8),
            time=times.copy(),
            state=states.copy(),
            period=each(np.nan),
            returns=each(1, int),
            rate=each(np.nan),
            mean=np.full(states.shape, np.nan),
            low=np.full(states.shape, np.nan),
            high=np.full(states.shape, np.nan),
            moving=np.ones(states.shape, bool),
        )

    def note(self, paths: Array, **columns: Any) -> None:
        for name, column in columns.items():
            getattr(self, name)[..., paths] = column

    def are(self, *sorts: LongRun) -> Array:
        return np.isin(self.long_run, sorts)
