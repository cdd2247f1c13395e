"""Looks ahead along paths that keep oscillating, to see what they have settled on.

A path whose maxima repeat is followed once around with its tangents. The Floquet multipliers then
say whether it is a limit cycle, one of a family of neutral orbits, or only a slow passage.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ecosweep.arrays import Array, Arrays, select, total
from ecosweep.categories import Fate, Outcome
from ecosweep.dynamics.basins import signatures
from ecosweep.kernels.flow import Paths, integrate
from ecosweep.model.calculus import at_states
from ecosweep.model.model import Model

TOLERANCE = 1e-9
NEARLY_CLOSED = 1e-3  # all relative to the size of the orbit
CLOSED = 1e-6
ON_THE_CYCLE = 2e-4
NEUTRAL = 2e-4  # a multiplier this close to 1 cannot be told from it
NEGLIGIBLE = 1e-7  # of a variable's typical size: a dying species counts as gone
LONG_LOOK = 150  # maxima, before a path may be called irregular


@dataclass
class Look:
    fate: Array  # 0 while there is none
    repelled: Array  # it is a closed orbit, but one that does not attract
    signature: Array  # (paths, width)
    spread: Array  # of the maxima of a wandering path: inf if chaotic, NaN if not wandering


def look_ahead(
    model: Model,
    values: Arrays,
    states: Array,
    floors: Array,
    typical: Array,
    span: Array,
    peaks: int,
) -> Look:
    """Follow each state for a time ``span``, keeping the last ``peaks`` maxima."""
    size, count = states.shape
    direction = states * (1 + np.arange(size)[:, None] / 23)
    direction /= np.abs(direction).max(axis=0) + 1e-300
    solve = partial(integrate, model, floors=floors, first=0.0, tolerance=TOLERANCE)
    paths = solve(values, states, interval=span / 2, samples=3, peaks=peaks, tangents=direction)
    unit = paths.high - paths.low + NEGLIGIBLE * typical
    watched = np.argmax(unit / (unit + np.abs(paths.high) + 1e3 * NEGLIGIBLE * typical), axis=0)
    maxima = np.take_along_axis(paths.peaks, watched[None, None, None], axis=0)[0]
    times, section = maxima[:, 0], maxima[:, 2:]
    alive = paths.outcome == Outcome.COMPLETED

    gaps = np.abs(section[-2::-1] - section[-1]) / _local_unit(paths, section[-1], typical)
    gaps = gaps.max(axis=1) < NEARLY_CLOSED
    period = times[-1] - np.take_along_axis(times[-2::-1], gaps.argmax(axis=0)[None], axis=0)[0]
    seen = np.take_along_axis(paths.peak_count, watched[None], axis=0)[0]
    signature = _signature(paths, span, span / np.maximum(seen, 1), states, typical)
    heights = np.take_along_axis(section, watched[None, None], axis=1)[:, 0]
    spread = np.where(
        alive & (seen >= LONG_LOOK), _wandering(paths, heights, unit[watched, range(count)]), np.nan
    )
    look = Look(np.zeros(count, np.int8), np.zeros(count, bool), signature, spread)

    if (chosen := np.flatnonzero(alive & gaps.any(axis=0))).size:
        around, states = np.tile(chosen, size), paths.end
        laps = solve(
            select(values, around),
            states[:, around],
            floors=floors[:, around],
            interval=period[around],
            samples=2,
            tangents=np.repeat(np.eye(size), len(chosen), axis=1),
        )
        arguments = select(values, chosen), states[:, chosen], typical[:, chosen], period[chosen]
        fate, look.repelled[chosen], signature = _judge(model, laps, *arguments)
        look.fate[chosen] = fate
        look.signature[chosen[fate > 0]] = signature[fate > 0]
    return look


def _local_unit(paths: Paths, states: Array, typical: Array) -> Array:
    """Return what a small difference is measured against: the orbit's extent, or the state itself
    where that is less, as a rare species that will recover matters however rare it is."""
    low, high = paths.low[:, : states.shape[1]], paths.high[:, : states.shape[1]]
    extent = high - low + NEGLIGIBLE * typical
    return np.where((low > 0) & (high > NEGLIGIBLE * typical), np.minimum(extent, states), extent)


def _signature(paths: Paths, span: Array, period: Array, states: Array, typical: Array) -> Array:
    count = len(span)
    low, high = paths.low[:, :count], paths.high[:, :count]
    present = np.maximum(np.abs(low), np.abs(high)) > NEGLIGIBLE * typical
    rows = [part * present for part in (paths.integral[:, :count] / span, low, high, states)]
    return np.concatenate([*rows, period[None]]).T


def _wandering(paths: Paths, heights: Array, unit: Array) -> Array:
    """Return inf for chaos, the spread of the maxima on a torus, and otherwise NaN."""
    with np.errstate(invalid="ignore"):
        first, second = np.diff(paths.growth, axis=0)
    spreads = [np.ptp(part, axis=0) / unit for part in (heights, *np.array_split(heights, 2))]
    steady = (np.minimum(spreads[1], spreads[2]) > 0.9 * spreads[0]) & (spreads[0] > 0.01)
    torus = np.where(steady & (np.abs(second) < 1.5), spreads[0], np.nan)
    return np.where((np.minimum(first, second) > 3) & (first + second > 12), np.inf, torus)


def _judge(
    model: Model, laps: Paths, values: Arrays, states: Array, typical: Array, period: Array
) -> tuple[Array, Array, Array]:
    """Return each path's fate or 0, whether it is closed but repels, and its signature."""
    size, count = states.shape
    extent = (laps.high - laps.low)[:, :count]
    unit = _local_unit(laps, states, typical)
    equations, ends = model.equations.values(), laps.end[:, :count]
    with np.errstate(all="ignore"):
        scaled = laps.end_tangent.reshape(size, size, count) * unit[None] / unit[:, None]
        monodromy, gap = np.moveaxis(scaled, -1, 0), ((ends - states) / unit).T[:, :, None]
        velocity, arriving = (at_states(model, equations, x, values) / unit for x in (states, ends))
        # Along the orbit the multiplier is always 1. Projecting it out leaves the return map's.
        across = _across(velocity)
        matrices, miss = _across(arriving) @ monodromy @ across, across @ gap
        # Near a saddle, a lap that ends a little off, or a strong shear, blurs the multiplier.
        blur = 4 * np.sqrt(total((arriving - velocity) ** 2) / total(velocity**2))
        # The tangent is held to 100 times the tolerance in each step, and a lap has dozens.
        blur = np.minimum(blur + 3000 * TOLERANCE * np.abs(monodromy).max(axis=(1, 2)), 0.5)
    usable = np.isfinite(matrices).all(axis=(1, 2)) & (laps.outcome[:count] == Outcome.COMPLETED)
    # An oscillation as small as the solver's error is none.
    usable &= (extent > 1e4 * TOLERANCE * np.abs(states) + NEGLIGIBLE * typical).any(axis=0)
    matrices[~usable] = 0
    if size == 2:
        largest = np.abs(matrices[:, 0, 0] + matrices[:, 1, 1])
    else:
        largest = np.abs(np.linalg.eigvals(matrices)).max(axis=1)
    attracts = usable & (largest < 1 - NEUTRAL - blur)
    matrices[~attracts] = 0
    to_cycle = np.linalg.solve(np.eye(size) - matrices, miss)
    remaining = np.abs(to_cycle).max(axis=(1, 2))
    closed = usable & (remaining < CLOSED + 30 * TOLERANCE * (np.abs(states) / unit).max(axis=0))
    neutral = closed & (np.abs(largest - 1) <= NEUTRAL + np.minimum(blur, 0.01))
    fate = np.select(
        [attracts & (remaining < ON_THE_CYCLE), neutral], [Fate.CYCLE, Fate.NEUTRAL], 0
    )

    with np.errstate(all="ignore"):  # a step of Newton's method, to the cycle and its period
        overshoot = (gap + monodromy @ to_cycle - to_cycle)[:, :, 0].T
        exact_period = period - total(overshoot * velocity) / total(velocity**2)
        signature = _signature(
            laps, period, exact_period, states + unit * to_cycle[:, :, 0].T, typical
        )
    return fate, closed & (fate == 0), signature


def _across(velocity: Array) -> Array:
    """Return the projections onto the planes that the flow crosses at right angles."""
    heading = velocity / np.sqrt(total(velocity**2))
    return (np.eye(len(velocity))[:, :, None] - heading[None] * heading[:, None]).T


def is_irregular(look: Look, earlier_signature: Array, earlier_spread: Array) -> Array:
    """It takes two long looks in a row that agree, so that a transient is not taken for it."""
    apart = signatures.distance(look.signature, earlier_signature)
    chaotic = np.isinf(look.spread) & np.isinf(earlier_spread) & (apart < 0.1)
    with np.errstate(invalid="ignore"):
        return chaotic | ((np.abs(look.spread / earlier_spread - 1) < 0.02) & (apart < 0.005))
