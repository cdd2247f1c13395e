from ecosweep.engine.planning import Draft, Planned
from ecosweep.engine.study import Cost
from ecosweep.kinds.gillespie.settings import Settings
from ecosweep.kinds.gillespie.spec import GillespieSpec
from ecosweep.kinds.stochastic.planning import BLOCK, ensemble_cost, plan_ensemble, plan_events


def plan(given: Settings, draft: Draft) -> Planned[GillespieSpec]:
    spec = GillespieSpec(
        **plan_ensemble(given, draft),
        max_events=given.max_events,
        kick=draft.by_variable(given.kick, "kick", constant=False),
    )
    seconds, size = ensemble_cost(spec, given.replicates, draft)
    path_seconds = plan_events(draft, given.time, given.max_events) + 1e-8 * spec.samples
    cost = Cost(seconds + path_seconds * max(given.replicates, 16), size + 8 * given.replicates)
    return Planned(
        spec, cost, given.replicates, BLOCK, random=True, shared={"samples": spec.samples}
    )
