"""What each variable does within a run, in the light of what the path does in the long run."""

import numpy as np

from ecosweep.arrays import Array
from ecosweep.categories import Oscillation
from ecosweep.dynamics.long_run.returns import SETTLED, SETTLING, Returns
from ecosweep.dynamics.long_run.verdicts import LongRun, Verdicts
from ecosweep.kernels.flow import Paths

FEWEST_MAXIMA, FEWEST_SEASONS = 6, 16  # in which a path can be seen not to repeat
RECENT = 8  # cycles, over which a trend in the amplitude is judged
UNEVEN = 1.5  # the longest of them over the shortest, beyond which they are not one oscillation


def of_flow(paths: Paths, verdicts: Verdicts, variable: int) -> tuple[Array, Array, Array]:
    """Return the duration of the last cycle, the mean over it, and what sort of cycle it is."""
    peaks, seen = paths.peaks[variable], paths.peak_count[variable]
    which, columns = np.full(len(seen), variable), np.arange(len(seen))
    returns, integrals, heights = (
        Returns.at_maxima(paths, which),
        peaks[:, 1],
        peaks[:, 2 + variable],
    )
    lag, gap = returns.lap_of(verdicts, which)
    intervals = np.diff(returns.times[-RECENT - 1 :], axis=0)
    amplitudes = heights[-RECENT:] - np.diff(integrals[-RECENT - 1 :], axis=0) / intervals
    regular = (seen > 2) & (np.fmax.reduce(intervals) < UNEVEN * np.fmin.reduce(intervals))
    growing = regular & ~(np.diff(amplitudes, axis=0) <= 0).any(axis=0)

    undecided = verdicts.are(LongRun.UNRESOLVED, LongRun.EXTINCT, LongRun.UNBOUNDED)
    cycles, still = verdicts.are(LongRun.CYCLE, LongRun.CLOSED), ~verdicts.moving[variable]
    cases = [
        (still & (seen >= 2), Oscillation.DAMPED),
        ((still | undecided) & (seen < 2), Oscillation.NONE),
        (cycles & ~still & (gap < SETTLED), Oscillation.PERIODIC),
        (cycles & ~still & (gap < SETTLING), Oscillation.SETTLING),
        (undecided & returns.slowing, Oscillation.IRREGULAR),
        (growing & ~verdicts.are(LongRun.CHAOS, LongRun.TORUS), Oscillation.GROWING),
        (seen < FEWEST_MAXIMA, Oscillation.TOO_FEW_CYCLES),
        (cycles | (undecided & regular), Oscillation.SETTLING),
    ]
    sort = _first_that_holds(cases)
    lag = np.where(cycles & ~still & (gap < SETTLING), lag, 1)
    period = np.where(sort == Oscillation.IRREGULAR, np.nan, returns.durations(lag))
    mean = (integrals[-1] - integrals[-1 - lag, columns]) / period
    # The times of a flat maximum are less exact than the period of the whole state.
    exact = sort == Oscillation.PERIODIC
    return (
        np.where(exact, verdicts.period, period),
        np.where(exact, verdicts.mean[variable], mean),
        sort,
    )


def of_seasons(
    returns: Returns, seasons: Array, verdicts: Verdicts, variable: int
) -> tuple[Array, Array, Array]:
    """The same from the states after the last resets. A fixed point has a period of one season."""
    size = np.fmax(np.abs(verdicts.high[variable]), np.abs(verdicts.low[variable]))
    gap = returns.lap_of(verdicts, np.full(len(size), variable), seasonal=True)[1]
    nearly = returns.gaps(np.abs(returns.states[-1]) + 1e-300).min(axis=0) < SETTLING
    repeats = verdicts.are(LongRun.CYCLE, LongRun.CLOSED, LongRun.REST)
    cases = [
        (
            (size == 0) | ((returns.states[-2:, variable] == 0).all(axis=0) & np.isnan(size)),
            Oscillation.NONE,
        ),
        (repeats & (gap < SETTLED), Oscillation.PERIODIC),
        ((seasons < FEWEST_SEASONS) & ~(repeats & (gap < SETTLING)), Oscillation.TOO_FEW_CYCLES),
        (repeats | (verdicts.are(LongRun.UNRESOLVED) & nearly), Oscillation.SETTLING),
    ]
    sort = _first_that_holds(cases)
    known = repeats & ((sort == Oscillation.PERIODIC) | (sort == Oscillation.SETTLING))
    return np.where(known, verdicts.period, np.nan), np.full(len(size), np.nan), sort


def _first_that_holds(cases: list[tuple[Array, Oscillation]]) -> Array:
    return np.select(
        [holds for holds, _ in cases], [sort for _, sort in cases], Oscillation.IRREGULAR
    )
