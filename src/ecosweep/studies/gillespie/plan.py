from ecosweep.studies.gillespie.settings import Settings
from ecosweep.studies.planning import Draft
from ecosweep.studies.stochastic_plans import plan_ensemble, plan_events
from ecosweep.studies.study import Cost


def plan(given: Settings, draft: Draft) -> Cost:
    seconds, size = plan_ensemble(given, draft)
    path_seconds = plan_events(draft, given.time, given.max_events) + 1e-8 * given.samples
    draft.settings["kick"] = draft.by_variable(given.kick, "kick", constant=False)
    return Cost(seconds + path_seconds * max(given.replicates, 16), size + 17 * given.replicates)
