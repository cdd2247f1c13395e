from ecosweep.kinds.halving.spec import HalvingSpec

from ecosweep.engine.planning import Draft, Planned
from ecosweep.engine.settings import SweepSettings
from ecosweep.engine.study import Cost
from ecosweep.model.fields import Count


class Settings(SweepSettings):
    """Halves the start."""

    times: Count = 1
    """How often."""


def plan(given: Settings, draft: Draft) -> Planned[HalvingSpec]:
    draft.used.extend(draft.model.start.values())
    return Planned(HalvingSpec(times=given.times), Cost(seconds=1e-6, bytes=8))
