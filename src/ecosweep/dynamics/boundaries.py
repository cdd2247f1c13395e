"""What random paths can do at zero: whether noise vanishes there, and when a species is lost."""

import numpy as np

from ecosweep.arrays import Array, Arrays, spread_points
from ecosweep.model.calculus import at_states
from ecosweep.model.functions import TIME, Expr
from ecosweep.model.model import Model
from ecosweep.model.noise import SHRUNK, at_own_zeros, variances

PROBES = 16  # states and times that are tried, as a threshold or a season may hide a term at some


def _probes(starts: Array, duration: float) -> tuple[Array, Array]:
    """Return states around each start, shape (variables, probes, cells), and a time for each."""
    unit = spread_points(PROBES, len(starts) + 1)[:, :, None]
    sizes = np.where(starts != 0, np.abs(starts), 1)[:, None]
    return sizes * 2.0 ** np.rint(16 * unit[1:] - 10) * (1 + unit[1:]), duration * unit[0]


def noise_orders(
    model: Model, terms: list[list[Expr]], values: Arrays, starts: Array, duration: float
) -> Array:
    """Say how each population's noise vanishes at zero: 1 if in proportion to it or faster, ½ if
    more slowly, as a square root does, and 0 if it does not or the variable is signed."""
    states, times = _probes(starts, duration)
    gained = variances(terms)
    both = gained + at_own_zeros(model, gained)
    there, at_zero = np.split(at_states(model, both, states, values | {TIME.name: times}), 2)
    # The variance shrinks by SHRUNK to twice the order. The limits lie between the usual orders.
    at_zero = np.where(there > 0, at_zero, np.nan)  # a probe may lie beyond a frequency's range
    persists, slow = ((at_zero > there * SHRUNK**power).any(axis=1) for power in (0.25, 1.9))
    return np.select([persists | ~model.populations[:, None], slow], [0, 0.5], 1)


def lost_species(model: Model, values: Arrays, states: Array, duration: float) -> Array:
    """Mark the populations that are zero, with nothing left that could ever feed them.

    ``values`` are those of one cell, and ``states`` has a column for each path.
    """
    lost = (states == 0) & model.populations[:, None]
    if not lost.any():
        return lost
    there = values | {TIME.name: duration * spread_points(PROBES if model.forced else 1, 1).T}
    gains = [list(model.equations.values())]
    if model.reactions:
        changes = [(each.rate, each.change) for each in model.reactions.values()]
        gains = [[rate * change.get(x, 0) for x in model.variables] for rate, change in changes]
    gains += [[each.assignments.get(name, 0) for name in model.variables] for each in model.jumps]
    if model.season:
        there |= dict.fromkeys(model.season.integrals, np.ones(()))
    expressions = [part for gain in gains for part in gain]
    while lost.any():
        # Whatever is fed may in turn feed others.
        present = np.where(lost, 0, np.where(states == 0, 1, states))[:, None]
        fed = (at_states(model, expressions, present, there) > 0).any(axis=1)
        fed = fed.reshape(len(gains), *lost.shape).any(axis=0)
        if not (lost & fed).any():
            break
        lost &= ~fed
    return lost
