"""Welch's segments: ``length`` samples under a Hann window, each overlapping the last by half."""

from dataclasses import dataclass

import numpy as np

from ecosweep.arrays import Array


@dataclass(frozen=True)
class Segments:
    start: float
    spacing: float
    length: int
    count: int  # in one path

    @classmethod
    def covering(cls, start: float, time: float, spacing: float, duration: float) -> "Segments":
        """Return as many segments of this ``duration`` as fit into ``time``."""
        length = round(duration / spacing)
        halves = int(time / spacing * (1 + 1e-12)) // (length // 2)
        return cls(start, spacing, length, halves - 1)

    def times(self, half: int) -> Array:
        return self.start + self.spacing * (half * self.length // 2 + np.arange(self.length // 2))

    @property
    def window(self) -> Array:
        return np.sin(np.pi * np.arange(self.length) / self.length) ** 2

    @property
    def frequencies(self) -> Array:
        return 2 * np.pi * np.fft.rfftfreq(self.length, self.spacing)
