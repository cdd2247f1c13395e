from dataclasses import dataclass

from ecosweep.engine.reducers import Computed
from ecosweep.engine.spec import PathSpec


@dataclass(frozen=True, kw_only=True)
class OrbitsSpec(PathSpec):
    transient: float
    keep: float
    maxima_of: str | None = None  # a seasonal orbit is taken at the resets instead


COMPUTED = {
    "orbit": Computed(("step", "variable")),
    **dict.fromkeys(
        ("length", "period", "lyapunov", "lyapunov_stderr", "duration", "behaviour"), Computed()
    ),
}
