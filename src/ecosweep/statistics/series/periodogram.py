"""The Lomb-Scargle periodogram in O(n log n), and what a model expects of it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.fft import next_fast_len, rfft
from scipy.optimize import minimize_scalar

from ecosweep.arrays import Array
from ecosweep.statistics.series.sampling import Lattice, Record, mean_square, pair_counts


@dataclass(frozen=True)
class Axis:
    """The first ``count`` multiples of 2π / ``duration``."""

    duration: float
    count: int

    @classmethod
    def of(cls, records: list[Record]) -> "Axis":
        """Up to the highest Nyquist frequency; short series get 8 points to a peak's width."""
        spacing = min(record.spacing for record in records)
        span = max(record.span for record in records)
        spacing = max(spacing, span / 2**22)
        steps = round(span / spacing) + 1
        count = next_fast_len(math.ceil(steps * np.clip(2**17 // steps, 1, 8) / 2), real=True)
        return cls(2 * count * spacing, count)

    @property
    def frequencies(self) -> Array:
        return 2 * np.pi / self.duration * np.arange(1, self.count + 1)

    def count_for(self, record: Record) -> int:
        """How many of the frequencies lie at or below the record's own Nyquist frequency."""
        return int(np.clip(self.duration / record.spacing / 2 + 1e-6, 1, self.count))


def fourier_sums(times: Array, values: Array, duration: float, count: int) -> Array:
    """Return Σ value·exp(−iωt) at the first ``count`` multiples of ω = 2π / duration.

    Each time is a node of an FFT plus an offset, and the exponential is expanded in the offset.
    """
    size = 2 * next_fast_len(count, real=True)
    places = times * (size / duration)
    offsets, nodes = places - np.round(places), np.round(places).astype(np.intp) % size
    turns = -2j * np.pi / size * np.arange(1, count + 1)
    sums, factor = np.zeros(count, complex), np.ones(count, complex)
    reach, order = np.pi * np.abs(offsets).max(), 0
    while reach**order / math.factorial(order) > 1e-9:
        sums += factor * rfft(np.bincount(nodes, values, size))[1 : count + 1]
        order += 1
        values, factor = values * offsets, factor * turns / order
    return sums


def lomb_scargle(record: Record, axis: Axis) -> Array:
    """Return the two-sided density, up to the record's Nyquist frequency."""
    times, points = record.times - record.times[0], len(record.times)
    count = axis.count_for(record)
    doubled = fourier_sums(2 * times, np.ones(points), axis.duration, count)
    sums = fourier_sums(times, record.values, axis.duration, count)
    sums *= np.exp(-0.5j * np.angle(doubled))  # the shift that makes sine and cosine orthogonal
    cosines, sines = points + np.abs(doubled), points - np.abs(doubled)
    # Where the sine vanishes at every time, the cosine has to stand for both.
    single = sines < 1e-6 * points
    power = sums.real**2 / cosines
    return record.spacing * (power + np.where(single, power, sums.imag**2 / (sines + single)))


def highest_peak(record: Record, frequencies: Array, power: Array) -> float:
    """Return the frequency of the highest peak, found between the grid's points."""
    times, index = record.times - record.times.mean(), power.argmax()

    def unexplained(shift: float) -> float:
        turns = (frequencies[index] + shift * frequencies[0]) * times
        waves = np.array([np.cos(turns), np.sin(turns)])
        sums = waves @ record.values
        return -sums @ np.linalg.pinv(waves @ waves.T, rcond=1e-6) @ sums

    bounds = -float(index > 0), float(index < len(power) - 1)
    shift = minimize_scalar(unexplained, bounds=bounds, options={"xatol": 1e-3}).x
    return float(frequencies[index] + shift * frequencies[0])


def expected_power(
    record: Record, axis: Axis, autocovariance: Callable[[Array], Array], white: float
) -> Array:
    """Return a model's mean periodogram at the record's times, blurred and folded as the data's is.

    ``autocovariance`` is called with even lags from 0, and ``white`` is a variance added to it.
    """
    count = axis.count_for(record)
    parts = max(round(record.spacing / Lattice.under(record.times, 8).step), 1)
    length = 2 * parts * next_fast_len(count, real=True)
    step = axis.duration / length
    lattice = Lattice(record.times[0], step, min(round(record.span / step) + 1, length))
    pairs = pair_counts(lattice.spread(record.times, np.ones(len(record.times))))
    squares = mean_square(autocovariance(step * np.arange(lattice.size)), pairs, length)
    return record.spacing * np.maximum(squares[1 : count + 1] / len(record.times) + white, 0)
