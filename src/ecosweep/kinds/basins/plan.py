import math

import numpy as np

from ecosweep.dynamics.conservation import conservation_laws
from ecosweep.engine.planning import Draft, Planned, search_seconds, step_seconds
from ecosweep.engine.study import Cost
from ecosweep.errors import InputError, located
from ecosweep.kinds.basins.settings import Settings, Starts
from ecosweep.kinds.basins.spec import BasinsSpec, SampledStarts
from ecosweep.model.model import require_variables


def plan(given: Settings, draft: Draft) -> Planned[BasinsSpec]:
    extinction, starts = draft.extinction(given), None
    grid = [name for name in draft.sweep if name in draft.order]
    designed, samples = [name for name in draft.design if name in draft.order], 1
    if given.starts:
        for name in (*grid, *designed):
            key = "sweep" if name in grid else "design"
            raise InputError("is a start, and `starts` gives them too. Keep one.", key, name)
        with located("starts", "box"):
            _check_box(given.starts, draft)
        starts = SampledStarts(samples=given.starts.samples, box=given.starts.box)
        samples = given.starts.samples

    variables = len(draft.order)
    shared = math.prod(len(draft.sweep[name]) for name in grid)
    set_up = (search_seconds(draft) + 2e-5 * variables) / shared
    followed = samples + (112 if given.starts else 0)
    seconds = set_up + followed * (2e-7 + _typical_steps(given, draft) * step_seconds(draft.model))
    size = samples * (13 + 8 * variables) + 48 * variables  # each start's, and the attractors'
    cost = Cost(seconds, size, lane_cells=16, compressed=0.4 if starts else 0.15)
    varied = [*starts["box"]] if starts else [name for name in grid if len(draft.sweep[name]) > 1]
    rows = [draft.model.variables.index(name) for name in (*varied, *designed)]
    levels_vary = (
        any(law[row] != 0 for law in conservation_laws(draft.model) for row in rows) or None
    )
    spec = BasinsSpec(
        extinction=extinction, time=given.time, starts=starts, levels_vary=levels_vary
    )
    return Planned(spec, cost, random=starts is not None)


def _check_box(starts: Starts, draft: Draft) -> None:
    require_variables(starts.box, draft.order)
    for name, (low, high) in starts.box.items():
        if low >= high:
            raise InputError(f"must be [lowest, highest], not [{low:g}, {high:g}].", name)
        if low < 0 and name not in draft.model.signed:
            raise InputError("reaches below zero. Start it at 0 or above.", name)


def _typical_steps(given: Settings, draft: Draft) -> float:
    """A spiral takes longer the more turns it makes per e-fold; a cycle must be probed as well."""
    found = draft.equilibria
    inside = (found.points[:, 0] >= 0).all(axis=0)
    decay, turning = -found.real[0, 0], np.fmax.reduce(np.abs(found.imag[:, 0]))
    with np.errstate(all="ignore"):
        spiral = np.minimum(80 + 25 * turning / decay, 1e5)
    oscillating = 3000 if len(draft.order) <= 2 else 250_000  # chaos takes long looks
    # With a constant harvest or a threshold, a path that spirals out soon collapses.
    can_collapse = given.extinction or not (found.points == 0).all(axis=0).any()
    unsettled = np.where((turning > 0) & inside, 100 if can_collapse else oscillating, 50)
    return float(np.where(inside & (decay > 0), spiral, unsettled).mean())
