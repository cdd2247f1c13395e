import math
from collections.abc import Iterator

import numpy as np

from ecosweep.arrays import Array
from ecosweep.dynamics.equilibria import is_algebraic, is_community, model_faces
from ecosweep.dynamics.equilibria.level import level_equations
from ecosweep.dynamics.equilibria.zones import MOST_THRESHOLDS, zones_of
from ecosweep.engine.planning import Draft, Planned, search_seconds
from ecosweep.engine.study import Cost, Sweep
from ecosweep.errors import InputError
from ecosweep.kinds.regimes.settings import Settings
from ecosweep.kinds.regimes.spec import LineSpec, RegimesSpec
from ecosweep.model.model import names_in

POINTS_ON_ONE_LINE, POINTS_ON_A_MAP = 2048, 256
FEWEST_LINES, MOST_LINES = 41, 201  # in each direction: enough to draw a smooth curve
MOST_MAPS = 12  # about as many as a figure can show
WIDE_RANGE = 30  # from this ratio of its ends, an axis is also scanned on a log scale
SCAN_SECONDS, FEWEST_POINTS = 8, 17  # a community's line gets the points that fit, or these
FEASIBLE = 0.25  # a generous share of a community's faces that have a non-negative equilibrium


def plan(given: Settings, draft: Draft) -> Planned[RegimesSpec]:
    if draft.model.thresholds and not zones_of(draft.model):
        problem = f"has over {MOST_THRESHOLDS} thresholds, which is too many for `regimes`."
        raise InputError(f"{problem} Use fewer, or `orbits`.", "model")
    in_totals = names_in(level_equations(draft.model))
    draft.used.extend(start for name, start in draft.model.start.items() if name in in_totals)
    faces = model_faces(draft.model)
    if is_community(draft.model):  # where a search of the probe would take too long
        equilibria = int(FEASIBLE * faces.searched.shape[1])
    else:
        equilibria = draft.equilibria.points.shape[1]
    variables = len(draft.order)
    cost = Cost(search_seconds(draft), 2 + equilibria * (1 + 24 * variables), compressed=0.45)
    partial = faces.depth < faces.species
    return Planned(
        RegimesSpec(depth=faces.depth if partial else None), cost, further=list(_line_tasks(draft))
    )


def _line_tasks(draft: Draft) -> Iterator[tuple[LineSpec, Sweep, Cost]]:
    """Yield the lines on which bifurcations are sought: along each of the two longest axes."""
    axes = {name: np.sort(np.array(draft.sweep[name], float)) for name in sorted(draft.sweep)}
    varied = sorted((name for name in axes if len(axes[name]) > 1), key=lambda n: -len(axes[n]))
    cheap = is_algebraic(draft.model) and len(draft.order) <= 3
    points = (POINTS_ON_ONE_LINE if len(varied) == 1 else POINTS_ON_A_MAP) // (1 if cheap else 4)
    if is_community(draft.model):
        points = max(min(points, int(SCAN_SECONDS / search_seconds(draft))), FEWEST_POINTS)
    for name in varied[:2]:
        scan = _scan_values(axes[name], points).tolist()
        lines = _lines({other: axes[other] for other in axes if other != name}, varied[:2], cheap)
        cost = Cost(2 * len(scan) * search_seconds(draft), 64 * (len(draft.order) + 3))
        yield LineSpec(along=name, scan=scan), lines | {name: scan[:1]}, cost


def _scan_values(axis: Array, points: int) -> Array:
    """Cut each gap of the axis evenly, so that a logarithmic or uneven axis keeps its emphasis."""
    scan = [np.interp(np.linspace(0, len(axis) - 1, points), np.arange(len(axis)), axis)]
    if axis[0] > 0 and axis[-1] > WIDE_RANGE * axis[0]:
        scan.append(np.geomspace(axis[0], axis[-1], points // 2))
    return np.unique(np.concatenate(scan))


def _lines(axes: dict[str, Array], varied: list[str], cheap: bool) -> Sweep:
    """Return the other names' values on each line: the grid's own, thinned or filled in."""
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
    return {name: np.unique(values).tolist() for name, values in chosen.items()}
