"""Local bifurcations of the non-negative equilibria, along lines through the sweep.

Each line is scanned, more finely than a coarse grid, for changes in how many equilibria there are
of each sort. A change is narrowed by bisection, and then solved for: see ``critical_points``.
"""

import math
from itertools import product

import numpy as np
import pandas as pd

from ecosweep.arrays import Array, Arrays, join, select
from ecosweep.model.equilibria import Equilibria, find_equilibria, is_algebraic
from ecosweep.model.model import Model
from ecosweep.studies.cells import in_batches
from ecosweep.studies.regimes.critical_points import TYPES, solve_critical
from ecosweep.studies.study import Study

POINTS_ON_ONE_LINE = 2048
FEWEST_LINES, MOST_LINES = 41, 201
MOST_MAPS = 12


def find_bifurcations(study: Study, dims: list[str]) -> pd.DataFrame:
    """Return a row per point. Over two parameters, the points trace the curves."""
    model = study.model
    axes = {name: np.sort(np.array(study.sweep[name], float)) for name in sorted(dims)}
    varied = sorted((name for name in axes if len(axes[name]) > 1), key=lambda n: -len(axes[n]))
    cheap = is_algebraic(model) and len(model.variables) <= 3
    parts = []
    for name in varied[:2]:
        lines = _lines({other: axes[other] for other in axes if other != name}, varied[:2], cheap)
        points = POINTS_ON_ONE_LINE // (1 if len(varied) == 1 else 8) // (1 if cheap else 4)
        parts.append(_along(model, name, _scan_values(axes[name], points), lines))
    columns = ["type", *dims, *study.order, "angular_frequency"]
    names = [name if name not in columns[:i] else f"{name}_" for i, name in enumerate(columns)]
    if not parts:
        return pd.DataFrame(columns=names)
    found = join(parts)
    states = [found["@state"][:, model.variables.index(name)] for name in study.order]
    data = [np.array(TYPES)[found["@type"]], *(found[name] for name in dims), *states]
    table = pd.DataFrame(dict(zip(names, [*data, found["@frequency"]], strict=True)))
    # A point where two lines cross is found on both.
    rounded = table.iloc[:, 1:].apply(lambda column: (column / (column.abs().max() or 1)).round(7))
    table = table[~pd.concat([table["type"], rounded], axis=1).duplicated()]
    return table.sort_values(["type", *dims], ignore_index=True)


def _scan_values(axis: Array, points: int) -> Array:
    """Cut each gap of the axis evenly, so that a logarithmic or uneven axis keeps its emphasis."""
    scan = [np.interp(np.linspace(0, len(axis) - 1, points), np.arange(len(axis)), axis)]
    if axis[0] > 0 and axis[-1] > 30 * axis[0]:
        scan.append(np.geomspace(axis[0], axis[-1], points // 2))
    return np.unique(np.concatenate(scan))


def _lines(axes: dict[str, Array], varied: list[str], cheap: bool) -> Arrays:
    """Return the other names' values on each line: the grid's own, thinned or filled in.

    The column without a name numbers the lines.
    """
    most = MOST_LINES if cheap else FEWEST_LINES + 10
    # Each map needs enough lines to trace its curves, so it is the maps that are thinned.
    further = [name for name in axes if name not in varied]
    maps = math.prod(len(axes[name]) for name in further)
    chosen = {}
    for name, axis in axes.items():
        share = max(most // maps, FEWEST_LINES)
        if name in further:
            share = len(axis) if maps <= MOST_MAPS else int(MOST_MAPS ** (1 / len(further)))
        stride = -(-(len(axis) - 1) // max(share - 1, 1)) or 1
        chosen[name] = np.union1d(axis[::stride], axis[-1:])
        if name in varied and 1 < len(axis) < FEWEST_LINES:
            cuts = (FEWEST_LINES - 1) // (len(axis) - 1)
            filled = np.interp(np.arange((len(axis) - 1) * cuts + 1) / cuts, range(len(axis)), axis)
            chosen[name] = np.array([float(f"{value:.12g}") for value in filled])
    combinations = np.array(list(product(*chosen.values())))
    return dict(zip(chosen, combinations.T, strict=True)) | {
        "": np.arange(float(len(combinations)))
    }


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

    return in_batches(of_batch, cells, 4096)["census"]


def _along(model: Model, name: str, scan: Array, lines: Arrays) -> Arrays:
    count = len(lines[""])
    cells = select(lines, np.repeat(np.arange(count), len(scan))) | {name: np.tile(scan, count)}
    census = _census(model, cells).reshape(count, -1)
    line, left = np.nonzero(census[:, 1:] != census[:, :-1])
    brackets = {"line": line, "low": scan[left], "high": scan[left + 1]}
    brackets |= {"below": census[line, left], "above": census[line, left + 1]}
    for _ in range(8 if len(line) else 0):
        middle = (brackets["low"] + brackets["high"]) / 2
        there = _census(model, select(lines, brackets["line"]) | {name: middle})
        lower, upper = {"high": middle, "above": there}, {"low": middle, "below": there}
        halves = join([brackets | lower, brackets | upper])
        # A numerical search can flicker, and that must not multiply without end.
        brackets = select(
            halves, np.flatnonzero(halves["below"] != halves["above"])[: 2 * len(line)]
        )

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
