from functools import partial

import numpy as np

from ecosweep.arrays import Array, Arrays, in_batches
from ecosweep.categories import Oscillation, Outcome
from ecosweep.dynamics.floors import floors
from ecosweep.dynamics.periods import find_repetition, from_end, maxima_repetition
from ecosweep.engine.cells import sample_times
from ecosweep.engine.study import Study
from ecosweep.kernels.flow import Paths, integrate
from ecosweep.kinds.trajectories.spec import TrajectoriesSpec
from ecosweep.model.calculus import at_states
from ecosweep.model.functions import TIME
from ecosweep.model.program import evaluate

REMEMBERED = 64  # maxima or seasons, in which a period is sought


def compute(study: Study[TrajectoriesSpec], cells: Arrays, replicates: range) -> Arrays:
    return in_batches(partial(_solve, study), cells, 1024)


def _solve(study: Study[TrajectoriesSpec], cells: Arrays) -> Arrays:
    model, times = study.model, sample_times(study.spec)
    values = model.values(cells)
    solve = partial(
        integrate,
        model,
        values,
        model.starts(cells),
        floors=floors(study.model, study.spec.extinction, values),
    )
    interval, peaks = times[-1] / (len(times) - 1), 0 if model.season else REMEMBERED
    paths = solve(first=0.0, interval=interval, samples=len(times), peaks=peaks)
    if model.season:
        length = evaluate([model.season.length], values)[0]
        measures = _seasonal_periods(solve, length, times[-1])
    else:
        each = [_period(paths, variable) for variable in range(len(model.variables))]
        measures = [np.array(measure) for measure in zip(*each, strict=True)]
    period, cycle_mean, oscillation = measures
    # A collapse cuts an oscillation short, whatever its maxima did before.
    cut_short = paths.outcome != Outcome.COMPLETED
    with np.errstate(all="ignore"):
        mean = np.where(paths.end_time > 0, paths.integral / paths.end_time, paths.end)
    results = {
        "state": paths.saved,
        "final": paths.end,
        "mean": mean,
        "minimum": paths.low,
        "maximum": paths.high,
        "period": np.where(cut_short, np.nan, period),
        "cycle_mean": np.where(cut_short, np.nan, cycle_mean),
        "oscillation": np.where(cut_short, Oscillation.NONE, oscillation).astype(np.int8),
        "outcome": paths.outcome,
        "end_time": paths.end_time,
    }
    observables = [model.parse(study.observables[name]) for name in sorted(study.observables)]
    there = values | {TIME.name: times[:, None]}
    observed = at_states(model, observables, paths.saved.swapaxes(0, 1), there)
    results["observed"] = np.where(np.isnan(paths.saved[:, 0]), np.nan, observed)
    return {name: np.moveaxis(array, -1, 0) for name, array in results.items()}


def _period(paths: Paths, variable: int) -> tuple[Array, Array, Array]:
    """Return the duration of the last cycle, the mean over it, and what sort of cycle it is."""
    peaks, seen = paths.peaks[variable], paths.peak_count[variable]
    times, integrals = peaks[:, 0], peaks[:, 1]
    repetition, amplitudes = maxima_repetition(peaks, variable, longest=REMEMBERED // 2)
    trend, intervals = np.diff(amplitudes[-8:], axis=0), np.diff(times[-9:], axis=0)
    regular = (seen > 2) & (np.fmax.reduce(intervals) < 1.5 * np.fmin.reduce(intervals))
    dying = regular & ~(trend >= 0).any(axis=0)
    cases = {
        Oscillation.NONE: seen < 2,
        Oscillation.DAMPED: dying & (amplitudes[-1] < (1 - 1e-4) * amplitudes[-2]),
        Oscillation.PERIODIC: repetition.settled,
        Oscillation.GROWING: regular & ~(trend <= 0).any(axis=0),
        Oscillation.SETTLING: repetition.period > 0,
        Oscillation.TOO_FEW_CYCLES: seen < 6,
    }
    oscillation = np.select(list(cases.values()), list(cases), Oscillation.IRREGULAR)
    back = np.where(oscillation == Oscillation.DAMPED, 1, np.maximum(repetition.period, 1))
    period = np.where(
        oscillation == Oscillation.IRREGULAR, np.nan, times[-1] - from_end(times, back)
    )
    return period, (integrals[-1] - from_end(integrals, back)) / period, oscillation


def _seasonal_periods(solve: partial[Paths], length: Array, time: float) -> list[Array]:
    """Measure the period on the states after the last resets, which needs a run of its own."""
    seasons = np.floor(time / length * (1 + 1e-12))
    skipped = np.maximum(seasons - REMEMBERED + 1, 0)
    states = solve(first=skipped * length, interval=length, samples=REMEMBERED).saved
    # Move the seasons that lie within the run to the end, behind NaN.
    index = np.arange(REMEMBERED)[:, None] - (REMEMBERED - 1 - (seasons - skipped)).astype(int)
    states = np.take_along_axis(states, np.maximum(index, 0)[:, None], axis=0)
    states = np.where(index[:, None] < 0, np.nan, states)
    repetition = find_repetition(states, np.fmax.reduce(np.abs(states)) + 1e-300, REMEMBERED // 2)
    cases = {
        Oscillation.PERIODIC: repetition.settled,
        Oscillation.SETTLING: repetition.period > 0,
        Oscillation.TOO_FEW_CYCLES: seasons < 16,
    }
    oscillation = np.select(list(cases.values()), list(cases), Oscillation.IRREGULAR)
    period = np.where(repetition.period > 0, repetition.period * length, np.nan)
    measures = period, np.nan, oscillation
    return [np.broadcast_to(measure, states.shape[1:]) for measure in measures]
