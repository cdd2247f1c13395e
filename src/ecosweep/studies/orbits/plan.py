import math

from ecosweep.errors import InputError, located
from ecosweep.limits import check_limit
from ecosweep.model.model import require_variables
from ecosweep.studies.orbits.settings import Settings
from ecosweep.studies.planning import Draft, round_up, step_seconds
from ecosweep.studies.study import Cost


def plan(given: Settings, draft: Draft) -> Cost:
    draft.plan_paths(given.extinction)
    if draft.model.season:
        transient, keep = _seasons(given)
        steps, points = (transient + keep) * _steps_per_season(draft), keep
    else:
        cycle = 2 * math.pi / draft.typical_rate
        transient = round_up(500 * cycle) if given.transient is None else given.transient
        keep = given.keep or round_up(200 * cycle)
        draft.settings["maxima_of"] = given.maxima_of or draft.order[0]
        with located("maxima_of"):
            require_variables([draft.settings["maxima_of"]], draft.order)
        steps, points = 150 * (transient + keep) / cycle, 512
    check_limit("steps in a path", steps, "Shorten `transient` and `keep`.")
    draft.settings |= {"transient": transient, "keep": keep}
    seconds = 4 * steps * step_seconds(draft.model) + 6e-7 * points * len(draft.order)
    return Cost(seconds, 8 * points * len(draft.order), lane_cells=16, compressed=0.35)


def _seasons(given: Settings) -> tuple[float, float]:
    if given.maxima_of:
        raise InputError("is for flows: a seasonal orbit is taken at the resets.", "maxima_of")
    counts = {"transient": 1000.0 if given.transient is None else given.transient}
    counts["keep"] = given.keep or 256.0
    for key, count in counts.items():
        if not count.is_integer():
            raise InputError(f"counts seasons, so it must be whole, not {count:g}.", key)
    check_limit("saved times", counts["keep"], "Keep fewer seasons.", "keep")
    return counts["transient"], counts["keep"]


def _steps_per_season(draft: Draft) -> float:
    """A season's steps grow with the logarithm of its fastest rate, as stiff ones are implicit."""
    stiffness = draft.fastest_rate * float(draft.season_lengths.mean())
    return 2 + 100 * math.log1p(stiffness) * (1 if stiffness > 1e3 else 0.3)
