from dataclasses import dataclass

from ecosweep.engine.reducers import Computed, Reducer
from ecosweep.kinds.stochastic.spec import ENSEMBLE, EnsembleSpec


@dataclass(frozen=True, kw_only=True)
class GillespieSpec(EnsembleSpec):
    max_events: int
    kick: dict[str, str]


COMPUTED = ENSEMBLE | {
    "events": Computed(("replicate",), Reducer.CONCATENATE),
    "overdrawn": Computed(("reaction", "variable"), Reducer.SUM),
    "rounded_start": Computed(("variable",)),
    "shortest_cycle": Computed(),
}
