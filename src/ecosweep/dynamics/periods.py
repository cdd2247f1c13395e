"""Whether a sequence of states repeats, and after how many steps."""

from dataclasses import dataclass

import numpy as np

from ecosweep.arrays import Array

SETTLED = 1e-6
SETTLING = 1e-3


@dataclass(frozen=True)
class Repetition:
    period: Array  # 0 where none was found
    settled: Array  # false where the sequence is still closing in on that period


def find_repetition(sequence: Array, scale: Array, longest: int) -> Repetition:
    """Find the period of each column of ``sequence`` (steps, quantities, paths), which may begin
    with NaN. Differences are measured against ``scale`` (quantities, paths).

    A period counts if the sequence repeats to 1e-6, or to 1e-3 and ever more closely.

    >>> find_repetition(np.tile([1.0, 5.0, 2.0], 4)[:, None, None], np.ones((1, 1)), 6).period
    array([3])
    """
    steps, paths = len(sequence), sequence.shape[-1]
    length = (~np.isnan(sequence[:, 0])).sum(axis=0)
    age = np.arange(steps)[::-1, None]
    period, settled = np.zeros(paths, int), np.zeros(paths, bool)
    shrinkage = {}
    for lag in range(1, min(longest, steps // 2) + 1):
        with np.errstate(all="ignore"):
            gaps = (np.abs(sequence[lag:] - sequence[:-lag]) / scale).max(axis=1)
            window = np.maximum((length - lag) // 4, lag)
            late = np.where(age[lag:] < window, gaps, 0).max(axis=0)
            earlier = (age[lag:] >= 2 * window) & (age[lag:] < 3 * window)
            shrinkage[lag] = late / np.where(earlier, gaps, 0).max(axis=0)
        closed = late < SETTLED
        found = (period == 0) & (closed | ((late < SETTLING) & (shrinkage[lag] < 0.8)))
        period[found], settled[found] = lag, closed[found]
        # A spiral into a shorter period passes close to itself first, but shrinks as a whole.
        for shorter in range(lag // 2, 0, -1):
            if lag % shorter == 0:
                alike = shrinkage[shorter] < np.minimum(1.1 * shrinkage[lag], 0.999)
                spiral = found & alike & (late > 1e-3 * SETTLED)
                # One that hardly shrinks is too near a bifurcation to tell the periods apart.
                period[spiral] = np.where(shrinkage[shorter][spiral] < 0.9, shorter, -1)
                settled[spiral] = False
        if period.all():
            break
    return Repetition(np.maximum(period, 0), settled)


def from_end(sequence: Array, back: Array) -> Array:
    """Return, of each column of ``sequence``, the entry that is ``back`` before the last."""
    return sequence[-1 - back, np.arange(len(back))]


def maxima_repetition(peaks: Array, variable: int, longest: int) -> tuple[Repetition, Array]:
    """Find the period of one variable's maxima, and the amplitude of each cycle between two.

    ``peaks`` is that variable's part of ``Paths.peaks``.
    """
    times, integrals, heights = peaks[:, 0], peaks[:, 1], peaks[:, 2 + variable]
    with np.errstate(all="ignore"):
        means = np.diff(integrals, axis=0) / np.diff(times, axis=0)
    # The higher end of each cycle, as under strong damping the other lies below the mean.
    amplitudes = np.maximum(heights[1:], heights[:-1]) - means
    # The solver's own error sets a floor, however small the oscillation.
    scale = np.fmax.reduce(amplitudes[-4:]) * 20 + 1e-3 * np.abs(heights[-1])
    return find_repetition(heights[:, None], scale[None], longest), amplitudes
