import numpy as np

from ecosweep.engine.planning import Draft, Planned, step_seconds
from ecosweep.engine.study import Cost
from ecosweep.errors import InputError
from ecosweep.kinds.trajectories.settings import Settings
from ecosweep.kinds.trajectories.spec import TrajectoriesSpec
from ecosweep.limits import check_limit

STEPS_TO_CLASSIFY = 20_000  # some tens of cycles beyond the run, with a tangent


def plan(given: Settings, draft: Draft) -> Planned[TrajectoriesSpec]:
    if given.transient >= given.time:
        raise InputError(
            f"leaves nothing of `time`. Make it less than {given.time:g}.", "transient"
        )
    measured = {n for each in given.sensitivity.values() for n in (each.column, *each.where)}
    wanted = not given.sensitivity or bool(measured & {"period", "cycle_mean", "oscillation"})
    periods = wanted if given.periods is None else given.periods
    spec = TrajectoriesSpec(
        extinction=draft.extinction(given),
        time=given.time,
        samples=given.samples,
        series_csv=given.series_csv or None,
        observables=draft.observables(given),
        transient=given.transient or None,
        without_periods=None if periods else True,
    )
    saved = len(draft.order) + len(spec.observables)
    seasons = given.time / draft.intervals.min(initial=np.inf)
    remedy = f"It spans too many {'seasons' if draft.model.season else 'events'}. Shorten it."
    check_limit("saved times", seasons / 100, remedy, "time")
    steps = 30 * given.time * draft.typical_rate(draft.rates_at_start) + 2 * given.samples
    steps += STEPS_TO_CLASSIFY * periods
    seconds = min(steps, 2e8) * 2 * step_seconds(draft.model) + 2e-5 + 3e-8 * saved * given.samples
    size = 8 * saved * (given.samples + 11)
    return Planned(spec, Cost(seconds, size, lane_cells=16, compressed=0.8))
