import numpy as np

from ecosweep.engine.planning import Draft, Planned
from ecosweep.engine.study import Cost
from ecosweep.errors import InputError
from ecosweep.kinds.noise.settings import Settings
from ecosweep.kinds.noise.spec import NoiseSpec
from ecosweep.kinds.stochastic.planning import (
    BLOCK,
    checked_noise,
    ensemble_cost,
    plan_ensemble,
    plan_langevin,
    plan_seasons,
)
from ecosweep.kinds.stochastic.spec import PAIRS
from ecosweep.model.program import evaluate


def plan(given: Settings, draft: Draft) -> Planned[NoiseSpec]:
    ensemble = plan_ensemble(given, draft)
    noise = checked_noise(given.noise, draft)
    options, path_seconds = (plan_seasons if draft.model.season else plan_langevin)(
        given, draft, given.time
    )

    low, high = window = given.fit.window or [0.0, given.time]
    if not 0 <= low < high <= given.time * (1 + 1e-12):
        raise InputError(f"must run forward within [0, {given.time:g}]. Move it.", "fit", "window")
    spacing = given.time / (ensemble["samples"] - 1)
    if np.floor(high / spacing + 1e-9) <= np.ceil(low / spacing - 1e-9):
        raise InputError("holds fewer than 2 saved times. Widen it, or save more.", "fit", "window")
    per = draft.expression(given.fit.per, "fit", "per", constant=True)
    if not evaluate([draft.model.parse(per)], draft.values).any():
        raise InputError("is zero, and the slope is divided by it. Change it.", "fit", "per")
    spec = NoiseSpec(
        **ensemble,
        noise=noise,
        **options,
        fit_window=window,
        fit_per=None if per == "1" else per,
    )
    seconds, size = ensemble_cost(spec, given.replicates, draft)
    paths = max(given.replicates, 16) + (0 if draft.model.season else 3 * PAIRS)
    cost = Cost(seconds + path_seconds * paths, size + 1024 * spec.samples)
    return Planned(
        spec, cost, given.replicates, BLOCK, random=True, shared={"samples": spec.samples}
    )
