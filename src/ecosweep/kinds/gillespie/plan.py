from ecosweep.engine.planning import Draft, Planned
from ecosweep.engine.study import Cost
from ecosweep.kinds.gillespie.settings import Settings
from ecosweep.kinds.gillespie.spec import GillespieSpec
from ecosweep.kinds.stochastic.planning import BLOCK, ensemble_cost, plan_events


def plan(given: Settings, draft: Draft) -> Planned[GillespieSpec]:
    spec = GillespieSpec(
        extinction=draft.extinction(given),
        time=given.time,
        samples=given.samples,
        observables=draft.observables(given),
        paths=given.paths,
        max_events=given.max_events,
        kick=draft.by_variable(given.kick, "kick", constant=False),
    )
    seconds, size = ensemble_cost(given, draft, len(spec.observables))
    path_seconds = plan_events(draft, given.time, given.max_events) + 1e-8 * given.samples
    cost = Cost(seconds + path_seconds * max(given.replicates, 16), size + 17 * given.replicates)
    return Planned(spec, cost, given.replicates, BLOCK, random=True)
