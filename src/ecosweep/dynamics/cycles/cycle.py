"""What is reported of a cycle."""

from dataclasses import dataclass

import numpy as np

from ecosweep.arrays import Array
from ecosweep.categories import Landmark
from ecosweep.dynamics.cycles.multipliers import NEUTRAL, Multipliers
from ecosweep.dynamics.cycles.shooting import Closed


@dataclass(frozen=True)
class Cycle:
    value: float
    period: float
    leading: float  # the logarithm of the largest multiplier, but for the trivial ones
    low: Array
    mean: Array
    high: Array
    landmark: Landmark = Landmark.NONE
    swept: bool = False  # whether it lies at one of the sweep's own values

    @classmethod
    def of(cls, closed: Closed, landmark: Landmark = Landmark.NONE) -> "Cycle":
        orbit, shot = closed.orbit, closed.shot
        leading = Multipliers.of(shot).leading
        return cls(orbit.value, orbit.period, leading, shot.low, shot.mean, shot.high, landmark)

    @property
    def stable(self) -> bool:
        return self.leading < -NEUTRAL

    def resembles(self, other: "Cycle", within: float) -> bool:
        """Whether the two have the same period and extremes, to this share of them."""
        sizes = np.maximum(self.high - self.low, other.high - other.low)
        sizes += within * np.maximum(np.abs(self.high), np.abs(other.high))
        alike = np.abs([self.high - other.high, self.low - other.low]) <= within * sizes
        return bool(abs(self.period - other.period) <= within * self.period and alike.all())
