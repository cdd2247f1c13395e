from ecosweep.limits import check_limit
from ecosweep.studies.planning import Draft, step_seconds
from ecosweep.studies.study import Cost
from ecosweep.studies.trajectories.settings import Settings


def plan(given: Settings, draft: Draft) -> Cost:
    saved = draft.plan_series(given)
    seasons = given.time / draft.season_lengths.min()
    check_limit("saved times", seasons / 100, "It spans too many seasons. Shorten it.", "time")
    steps = 30 * given.time * draft.typical_rate + 2 * given.samples
    seconds = min(steps, 2e8) * 2 * step_seconds(draft.model) + 2e-5 + 3e-8 * saved * given.samples
    return Cost(seconds, 8 * saved * (given.samples + 7), lane_cells=16, compressed=0.8)
