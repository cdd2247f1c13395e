"""One column's measurements, and the even grid that stands in for their times in transforms."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft

from ecosweep.arrays import Array

FINE_NODES = 2**17  # a grid is refined for uneven times only while it stays this small


def typical_spacing(times: Array) -> float:
    """The median step, unless the times come in such tight bursts that a grid would be huge."""
    span, steps = times[-1] - times[0], np.diff(times)
    median = float(np.quantile(steps, 0.5, method="lower"))
    whole = np.round(steps / median)
    if np.abs(steps / median - whole).max() < 0.05:  # even times that were rounded when saved
        median = span / whole.sum()
    return max(median, span / min(50 * len(times), max(2 * len(times), 2**20)))


@dataclass(frozen=True)
class Record:
    times: Array
    values: Array  # with the trend taken off
    degree: int  # of that trend

    @classmethod
    def of(cls, times: Array, values: Array, degree: int) -> "Record":
        present = ~np.isnan(values)
        record = cls(times[present], values[present] - values[present].mean(), degree)
        return cls(record.times, record.detrended(record.values), degree)

    @property
    def span(self) -> float:
        return float(self.times[-1] - self.times[0])

    @cached_property
    def spacing(self) -> float:
        return typical_spacing(self.times)

    @cached_property
    def trends(self) -> Array:
        """Orthonormal polynomials, shape (points, degree + 1)."""
        scaled = 2 * (self.times - self.times[0]) / self.span - 1
        return np.linalg.qr(np.polynomial.legendre.legvander(scaled, self.degree))[0]

    def detrended(self, values: Array) -> Array:
        return values - (values @ self.trends) @ self.trends.T


@dataclass(frozen=True)
class Lattice:
    """Even nodes from ``start``. Each time is moved to the nearest."""

    start: float
    step: float
    size: int

    @classmethod
    def under(cls, times: Array, refinement: int) -> "Lattice":
        """Uneven times get up to ``refinement`` nodes to a typical step."""
        spacing = typical_spacing(times)
        places = (times - times[0]) / spacing
        even = np.abs(places - np.round(places)).max() < 0.01
        parts = 1 if even else int(np.clip(FINE_NODES // places[-1], 1, refinement))
        return cls(times[0], spacing / parts, round(places[-1] * parts) + 1)

    def nodes(self, times: Array) -> Array:
        return np.clip(np.round((times - self.start) / self.step).astype(np.intp), 0, self.size - 1)

    def spread(self, times: Array, values: Array) -> Array:
        """Sum the values, along their last axis, onto the nodes."""
        nodes, rows = self.nodes(times), values.reshape(-1, len(times))
        summed = np.array([np.bincount(nodes, row, self.size) for row in rows])
        return summed.reshape(*values.shape[:-1], self.size)


def pair_counts(weights: Array) -> Array:
    """Return the sum of w[i]·w[i + lag] for each lag, along the last axis."""
    size = weights.shape[-1]
    padded = next_fast_len(2 * size, real=True)
    return irfft(np.abs(rfft(weights, padded)) ** 2, padded)[..., :size]


def mean_square(autocovariance: Array, pairs: Array, length: int) -> Array:
    """Return the expected |Σ w·x·exp(−iωt)|² at the frequencies of a transform of ``length``."""
    weighted = autocovariance * pairs
    return 2 * rfft(weighted, length).real - weighted[..., :1]
