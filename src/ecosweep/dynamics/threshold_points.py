"""Bifurcations on a threshold, where there are no smooth equations to solve for them.

They are placed by bisection, and named by the equilibria on either side. A fold is where two meet
and vanish. An equilibrium that only moves onto the threshold, and persists there, makes none.
"""

import numpy as np

from ecosweep.arrays import Array, Arrays, select
from ecosweep.categories import Bifurcation
from ecosweep.dynamics.critical_points import FAR, meeting_branches, sort_by_branches
from ecosweep.dynamics.equilibria import find_equilibria
from ecosweep.dynamics.equilibria.thresholds import on_a_threshold
from ecosweep.model.model import Model

NEAR = 1e-4  # relative: where two branches meet, a bisection fixes the state to its root only
BLUR = 1e-6  # of the first bracket: what the last one leaves open


def threshold_points(
    model: Model, name: str, cells: Arrays, states: Array, width: Array, known: Arrays
) -> Arrays:
    """Return what ``solve_critical`` does, for the given equilibria that are bifurcations on a
    threshold and not yet ``known``."""
    near = np.flatnonzero(on_a_threshold(model, states, model.values(cells), NEAR))
    if not near.size:
        return select(known, near)
    cells, states, width = select(cells, near), states[:, near], width[near]
    kind = sort_by_branches(*meeting_branches(model, name, cells, states, width))
    frequency = _hopf_frequency(model, name, cells, states, width)
    kind = np.where((kind < 0) & (frequency > 0), Bifurcation.HOPF, kind)
    at_zero = np.abs(cells[name]) < BLUR * width
    cells = cells | {name: np.where(at_zero, 0, cells[name])}
    found = cells | {"@type": kind, "@state": states.T, "@frequency": frequency}

    def repeats(row: int, others: Arrays) -> bool:
        close = np.abs(others[name] - found[name][row]) <= width[row]
        apart = (
            np.abs(others["@state"] - states[:, row]) > np.sqrt(NEAR) * np.abs(states[:, row]).max()
        )
        return bool((close & (others[""] == found[""][row]) & ~apart.any(axis=1)).any())

    kept: list[int] = []
    # One that lies on the threshold exactly stands for its neighbours.
    order = np.argsort(~on_a_threshold(model, states, model.values(cells)), kind="stable")
    for row in order[kind[order] >= 0]:
        if not (repeats(row, known) or repeats(row, select(found, kept))):
            kept.append(row)
    return select(found, np.array(kept, int))


def _hopf_frequency(model: Model, name: str, cells: Arrays, states: Array, width: Array) -> Array:
    """Return it where the leading pair of a sliding equilibrium crosses the axis, and else NaN."""
    rates, frequencies = [], []
    for side in (-FAR, FAR):
        there = cells | {name: cells[name] + side * width}
        found = find_equilibria(model, there)
        distance = np.nan_to_num(np.abs(found.points - states[:, None]).sum(axis=0), nan=np.inf)
        nearest = distance.argmin(axis=0), np.arange(len(width))
        slides = on_a_threshold(model, found.points, model.values(there))[nearest]
        rates.append(found.real[0][nearest])
        frequencies.append(np.where(slides, np.abs(found.imag[0][nearest]), 0))
    crosses = (np.sign(rates).prod(axis=0) < 0) & (np.min(frequencies, axis=0) > 0)
    return np.where(crosses, np.mean(frequencies, axis=0), np.nan)
