"""Local bifurcations of the non-negative equilibria, along lines through the sweep.

Each line is scanned, more finely than a coarse grid, for changes in how many equilibria there are
of each sort. A change is narrowed by bisection, and then solved for: see ``critical_points``.
"""

import numpy as np

from ecosweep.arrays import Array, Arrays, in_batches, join, rank_in_group, select
from ecosweep.dynamics.critical_points import solve_critical
from ecosweep.dynamics.equilibria import Equilibria, find_equilibria
from ecosweep.model.model import Model

BISECTIONS = 8  # of a gap in the scan, before Newton's method takes over
CHANGES_IN_A_GAP = 4  # on average over a line: a point exactly on a bifurcation makes two
SCANNED_TOGETHER = 4096  # cells in memory at once


def admissible(model: Model, found: Equilibria) -> Array:
    inside = (found.points >= 0).all(axis=0) if model.nonnegative else found.exists
    return inside & ~found.on_continuum


def _census(model: Model, cells: Arrays) -> Array:
    """Return a number per cell that changes when an equilibrium comes, goes or changes sort."""

    def of_batch(batch: Arrays) -> Arrays:
        found = find_equilibria(model, batch)
        sort = (found.real > 0).sum(axis=0) + 32 * (found.real == 0).sum(axis=0) + 1
        for present in found.points != 0:
            sort = sort * 1021 + present
        scrambled = (sort.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(20)
        return {"census": (scrambled * scrambled * admissible(model, found)).sum(axis=0)}

    return in_batches(of_batch, cells, SCANNED_TOGETHER)["census"]


def find_bifurcations(model: Model, name: str, scan: Array, lines: Arrays) -> Arrays:
    """Vary ``name`` over ``scan`` on each line, and return what ``solve_critical`` does.

    ``lines`` has a column for each other swept name, and one without a name that numbers them.
    """
    count = len(lines[""])
    cells = select(lines, np.repeat(np.arange(count), len(scan))) | {name: np.tile(scan, count)}
    census = _census(model, cells).reshape(count, -1)
    line, left = np.nonzero(census[:, 1:] != census[:, :-1])
    brackets = {"line": line, "low": scan[left], "high": scan[left + 1]}
    brackets |= {"below": census[line, left], "above": census[line, left + 1]}
    most = CHANGES_IN_A_GAP * np.bincount(line, minlength=count)
    for _ in range(BISECTIONS if len(line) else 0):
        middle = (brackets["low"] + brackets["high"]) / 2
        there = _census(model, select(lines, brackets["line"]) | {name: middle})
        lower, upper = {"high": middle, "above": there}, {"low": middle, "below": there}
        halves = join([brackets | lower, brackets | upper])
        # A numerical search can flicker, and that must not multiply without end.
        changed = np.flatnonzero(halves["below"] != halves["above"])
        its_line = halves["line"][changed]
        brackets = select(halves, changed[rank_in_group(its_line) < most[its_line]])

    width = np.tile(brackets["high"] - brackets["low"], 2)
    ends = select(lines, np.tile(brackets["line"], 2))
    ends[name] = np.concatenate([brackets["low"], brackets["high"]])
    if len(width):
        found = find_equilibria(model, ends)
        which, end = np.nonzero(admissible(model, found))
        states = found.points[:, which, end]
    else:
        states, end = np.empty((len(model.variables), 0)), np.empty(0, int)
    width = np.maximum(width, 1e-8 * np.abs(ends[name]))  # clear of what counts as rounding
    critical = solve_critical(model, name, select(ends, end), states, width[end])
    margin = 1e-9 * (scan[-1] - scan[0])
    return select(
        critical, (critical[name] >= scan[0] - margin) & (critical[name] <= scan[-1] + margin)
    )
