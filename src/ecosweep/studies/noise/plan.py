import numpy as np

from ecosweep.errors import InputError
from ecosweep.model.program import evaluate
from ecosweep.studies.noise.settings import Settings
from ecosweep.studies.planning import Draft
from ecosweep.studies.stochastic_plans import plan_ensemble, plan_langevin
from ecosweep.studies.study import Cost


def plan(given: Settings, draft: Draft) -> Cost:
    seconds, size = plan_ensemble(given, draft)
    path_seconds = plan_langevin(given, draft, given.time)

    low, high = window = given.fit.window or [0.0, given.time]
    if not 0 <= low < high <= given.time * (1 + 1e-12):
        raise InputError(f"must run forward within [0, {given.time:g}]. Move it.", "fit", "window")
    spacing = given.time / (given.samples - 1)
    if np.floor(high / spacing + 1e-9) <= np.ceil(low / spacing - 1e-9):
        raise InputError("holds fewer than 2 saved times. Widen it, or save more.", "fit", "window")
    per = draft.expression(given.fit.per, "fit", "per", constant=True)
    if not evaluate([draft.model.parse(per)], draft.values).any():
        raise InputError("is zero, and the slope is divided by it. Change it.", "fit", "per")
    draft.analysis = {"window": window, "per": per}
    return Cost(seconds + path_seconds * max(given.replicates, 16), size + 1024 * given.samples)
