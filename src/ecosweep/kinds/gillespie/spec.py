from dataclasses import dataclass

from ecosweep.engine.reducers import Computed, Reducer
from ecosweep.kinds.stochastic.spec import ENSEMBLE, EnsembleSpec


@dataclass(frozen=True, kw_only=True)
class GillespieSpec(EnsembleSpec):
    max_events: int
    kick: dict[str, str]


COMPUTED = ENSEMBLE | dict.fromkeys(
    ("outcome", "end_time", "events"), Computed(("replicate",), Reducer.CONCATENATE)
)
