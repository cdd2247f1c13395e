from ecosweep.engine.planning import Draft, Planned, step_seconds
from ecosweep.engine.study import Cost
from ecosweep.kinds.trajectories.settings import Settings
from ecosweep.kinds.trajectories.spec import TrajectoriesSpec
from ecosweep.limits import check_limit


def plan(given: Settings, draft: Draft) -> Planned[TrajectoriesSpec]:
    spec = TrajectoriesSpec(
        extinction=draft.extinction(given),
        time=given.time,
        samples=given.samples,
        observables=draft.observables(given),
    )
    saved = len(draft.order) + len(spec.observables)
    seasons = given.time / draft.season_lengths.min()
    check_limit("saved times", seasons / 100, "It spans too many seasons. Shorten it.", "time")
    steps = 30 * given.time * draft.typical_rate(draft.rates_at_start) + 2 * given.samples
    seconds = min(steps, 2e8) * 2 * step_seconds(draft.model) + 2e-5 + 3e-8 * saved * given.samples
    size = 8 * saved * (given.samples + 7)
    return Planned(spec, Cost(seconds, size, lane_cells=16, compressed=0.8))
