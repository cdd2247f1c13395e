"""Whether a series has more power in some band than red noise would give it.

Red noise here is an Ornstein-Uhlenbeck process, which is AR(1) at even times, plus white noise.
The statistic is the largest excess over the fitted spectrum in any band of 1, 3, 9, ... ordinates.
Its distribution comes from surrogates at the same times, each fitted and searched like the data.
"""

import math
from dataclasses import dataclass

import numba
import numpy as np
from scipy.fft import next_fast_len, rfft
from scipy.special import lambertw

from ecosweep.arrays import Array
from ecosweep.statistics.series.sampling import Lattice, Record, mean_square, pair_counts

RATES, WHITE_SHARES = 24, np.array([0, 0.003, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.7, 0.85, 0.95])
BANDS = 200  # the fit averages neighbouring ordinates into about so many
CAP = 3.0  # ordinates count in the fit up to this multiple of it, so that a peak cannot lift it
SHORT = 4_000
BATCH_VALUES = 500_000


@dataclass(frozen=True)
class RedNoise:
    rate: float
    red: float  # variances
    white: float
    p_value: float
    threshold: float  # the multiple of the red spectrum at which one ordinate alone gives p = 0.05
    suspects: list[float]  # the angular frequencies of the greatest narrow and broad excess

    def autocovariance(self, lags: Array) -> Array:
        return self.red * np.exp(-self.rate * lags)


def surrogate_count(points: int) -> int:
    return 999 if points <= SHORT else 199 if points <= 100_000 else 99


class _Search:
    def __init__(self, record: Record) -> None:
        self.record, self.lattice = record, Lattice.under(record.times, 4)
        # A short series is padded, or a line between two ordinates would lose half its height.
        self.padding = 2 if len(record.times) <= SHORT else 1
        self.length = next_fast_len(self.padding * self.lattice.size, real=True)
        duration = self.length * self.lattice.step
        count = max(math.ceil(duration / record.spacing / 2 - 1e-6) - 1, 2)
        self.frequencies = 2 * np.pi / duration * np.arange(1, count + 1)
        self.firsts = (
            np.unique(np.geomspace(1, count + 1, BANDS).astype(np.intp).clip(1, count)) - 1
        )
        self.sizes = np.diff(self.firsts, append=count)
        self.rates = np.geomspace(1 / record.span, 6 / record.spacing, RATES)
        points, lags = len(record.times), self.lattice.step * np.arange(self.lattice.size)
        pairs = pair_counts(self.lattice.spread(record.times, np.ones(points))) / points
        self.shapes = np.empty((RATES, count), np.float32)
        for shape, rate in zip(self.shapes, self.rates, strict=True):
            squares = mean_square(np.exp(-np.minimum(rate * lags, 50)), pairs, self.length)
            shape[:] = np.maximum(squares[1 : count + 1], 1e-12)
        coarse = np.add.reduceat(self.shapes, self.firsts, axis=1, dtype=float) / self.sizes
        shares = WHITE_SHARES[:, None]
        table = (coarse[:, None] * (1 - shares) + shares).reshape(-1, len(self.sizes))
        self.inverse, self.penalty = 1 / table.T / count, np.log(table) @ self.sizes

    def fit(self, values: Array) -> tuple[Array, Array, Array, Array]:
        """Return each row's periodogram over its Whittle fit, and that fit: which rate, the
        white share and the variance."""
        count = len(self.frequencies)
        sums = rfft(self.lattice.spread(self.record.times, values), self.length)[:, 1 : count + 1]
        power = (sums.real**2 + sums.imag**2) / values.shape[1]
        capped = power
        for _ in range(3 if self.padding > 1 else 1):
            variances = np.add.reduceat(capped, self.firsts, axis=1) @ self.inverse + 1e-300
            best = (count * np.log(variances) + self.penalty).argmin(axis=1)
            rate, share = np.divmod(best, len(WHITE_SHARES))
            white, variance = WHITE_SHARES[share], variances[np.arange(len(best)), best]
            fitted = variance[:, None] * (self.shapes[rate] * (1 - white[:, None]) + white[:, None])
            capped = np.minimum(power, CAP * fitted) / (1 - np.exp(-CAP))
        return power / fitted, rate, white, variance

    def excesses(self, ratios: Array) -> tuple[Array, Array]:
        """Return the log likelihood ratio and the frequency of the best band of each width."""
        count, width = ratios.shape[1], 1
        running = np.cumsum(np.pad(ratios, ((0, 0), (1, 0))), axis=1)
        scores, centres = [], []
        while width == 1 or width <= count / 3:
            stride = max(width // 9, 1)
            means = (running[:, width::stride] - running[:, :-width:stride]) / width
            highest = np.maximum(means.max(axis=1), 1)
            scores.append(max(width / self.padding, 1) * (highest - 1 - np.log(highest)))
            centres.append(self.frequencies[stride * means.argmax(axis=1) + width // 2])
            width = 3 * max(width, self.padding)
        return np.array(scores).T, np.array(centres).T


@numba.njit(cache=True, nogil=True)
def _relax(shocks: Array, memory: Array) -> None:
    """Turn rows of standard normals into Ornstein-Uhlenbeck paths of unit variance."""
    fresh = np.sqrt(1 - memory**2)
    for path in shocks:
        for index in range(len(memory)):
            path[index + 1] = memory[index] * path[index] + fresh[index] * path[index + 1]


def against_red_noise(record: Record, random: np.random.Generator) -> RedNoise:
    search, points = _Search(record), len(record.times)
    ratios, *fitted = search.fit(record.values[None])
    rate, white, variance = search.rates[fitted[0][0]], fitted[1][0], fitted[2][0]
    scores, centres = (each[0] for each in search.excesses(ratios))

    memory, total = np.exp(-rate * np.diff(record.times)), surrogate_count(points)
    batch, by_chance = max(BATCH_VALUES // search.length, 1), []
    for done in range(0, total, batch):
        paths = random.standard_normal((min(batch, total - done), points))
        _relax(paths, memory)
        if white:
            paths += np.sqrt(white / (1 - white)) * random.standard_normal(paths.shape)
        by_chance += list(search.excesses(search.fit(record.detrended(paths))[0])[0].max(axis=1))
    p_value = (1 + np.count_nonzero(np.array(by_chance) >= scores.max())) / (1 + total)
    critical = np.quantile(by_chance, 0.95, method="higher")
    threshold = -lambertw(-np.exp(-1 - min(critical, 600)), -1).real  # r − 1 − log r = critical
    suspects = [float(centres[0]), float(centres[scores.argmax()])]
    return RedNoise(rate, variance * (1 - white), variance * white, p_value, threshold, suspects)
