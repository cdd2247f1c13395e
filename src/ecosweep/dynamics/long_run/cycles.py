"""Finds the closed orbits that paths are on, from their returns."""

import numpy as np

from ecosweep.arrays import Array, select
from ecosweep.dynamics.floors import THRESHOLD_AT_ZERO
from ecosweep.dynamics.long_run import floquet
from ecosweep.dynamics.long_run.floquet import Laps, is_moving
from ecosweep.dynamics.long_run.rest import RARE
from ecosweep.dynamics.long_run.returns import Returns
from ecosweep.dynamics.long_run.run import Run
from ecosweep.dynamics.long_run.verdicts import LongRun
from ecosweep.kernels.flow import integrate

NEARLY_CLOSED = 3e-3  # in the variables' units; then a lap with tangents is worth its cost
CLOSER, LAGS_TRIED = 30, 3  # a longer lag is tried if it closes so many times better


def close_periodic(
    run: Run, paths: Array, returns: Returns, gaps: Array, fading: Array, locked: bool
) -> None:
    """Try the shortest lag at which the whole state nearly returns, and then any that is much
    better. Beside a period doubling, a path nearly returns after half its period."""
    columns, bar = np.arange(len(paths)), np.full(len(paths), NEARLY_CLOSED)
    lags = np.arange(1, len(gaps) + 1)[:, None]
    for _ in range(LAGS_TRIED):
        lag = (gaps < bar).argmax(axis=0) + 1
        gap = gaps[lag - 1, columns]
        tried = np.flatnonzero((gap < bar) & run.is_open(paths))
        if not tried.size:
            return
        some = paths[tried]
        worst = np.where((lags % lag == 0) & np.isfinite(gaps), gaps, 0).max(axis=0)
        shorter = np.where((lag % lags == 0) & (lags < lag), gaps, np.inf).min(axis=0)
        # A maximum may be a jump, on which no lap can start.
        from_the_end = locked or run.model.hybrid
        laps = Laps(
            run.model,
            select(run.values, some),
            run.floors[:, some],
            run.verdicts.state[:, some] if from_the_end else returns.states[-1][:, tried],
            run.verdicts.time[some] if run.model.hybrid else returns.times[-1, tried],
            lag[tried] * run.forcing.period[some] if locked else returns.durations(lag)[tried],
            locked,
            run.effort.tolerance,
        )
        orbits = floquet.examine(laps, fading[:, tried], run.were_present(some))
        # An orbit of a shorter period, gone round several times, would have closed as well.
        distinct = shorter[tried] > CLOSER * np.maximum(orbits.distance, floquet.MOVING)
        # A path that only passes an unstable orbit has not been on it all along.
        stays = (orbits.multiplier <= 1) | (worst[tried] < floquet.MOVING)
        found = distinct & (orbits.attracts | (orbits.closed & stays & ~(orbits.multiplier < 1)))
        _measure_orbits(run, some[found], lag[tried[found]], laps, orbits, found)
        bar = np.where(gap < bar, gap / CLOSER, 0)


def _measure_orbits(
    run: Run, paths: Array, lag: Array, laps: Laps, orbits: floquet.Orbits, found: Array
) -> None:
    if not paths.size:
        return
    state, time, period = orbits.state[:, found], laps.time[found], orbits.period[found]
    record = integrate(
        run.model,
        select(run.values, paths),
        state,
        floors=np.full((len(state), 1), -np.inf),
        begin=time,
        end=time + period,
        tangents=np.zeros((len(state), 1)),  # which spares compiling a kernel without
        tolerance=run.effort.tolerance,
    ).late
    # A threshold that the orbit itself reaches will end the path, however narrowly.
    floors = run.floors[:, paths]
    ends = ((record.low < floors) & (floors > THRESHOLD_AT_ZERO)).any(axis=0)
    moving = is_moving(record)
    sort = np.where(orbits.attracts[found], LongRun.CYCLE, LongRun.CLOSED)
    sort = np.select([ends, moving.any(axis=0)], [LongRun.EXTINCT, sort], LongRun.REST)
    run.verdicts.note(
        paths,
        long_run=sort,
        state=state,
        time=time,
        period=period,
        returns=lag,
        moving=moving,
        **vars(record),
    )
    lost = (orbits.recovery > 1) & ~(orbits.multiplier > 1)
    run.note_doubts(paths, orbits.invasion[found] > 1, lost[found])


def fading_variables(returns: Returns, reach: Array, sizes: Array) -> Array:
    """Mark the variables that are rare all through a leg, and rarer at its later returns. On the
    way to a heteroclinic cycle a species is ever rarer at the returns, but common in between."""
    levels = np.abs(returns.states)
    known = ~np.isnan(levels[:, 0])
    later = np.cumsum(known, axis=0) > known.sum(axis=0) // 2
    early, late = (
        np.where((known & half)[:, None], levels, 0).max(axis=0) for half in (~later, later)
    )
    return (reach <= RARE * sizes) & (late < (1 - floquet.NEUTRAL) * early)
