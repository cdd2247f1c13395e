from dataclasses import dataclass

from ecosweep.engine.reducers import Computed
from ecosweep.engine.spec import Spec


@dataclass(frozen=True, kw_only=True)
class HalvingSpec(Spec):
    times: int


COMPUTED = {"left": Computed(("variable",))}
