from dataclasses import dataclass

from ecosweep.engine.reducers import Computed
from ecosweep.engine.spec import SeriesSpec
from ecosweep.kinds.deterministic import long_run


@dataclass(frozen=True, kw_only=True)
class TrajectoriesSpec(SeriesSpec):
    transient: float | None = None
    without_periods: bool | None = None


COMPUTED = {
    "state": Computed(("time", "variable")),
    "observed": Computed(("observable", "time")),
    **dict.fromkeys(
        ("final", "mean", "minimum", "maximum", "period", "cycle_mean", "oscillation"),
        Computed(("variable",)),
    ),
    "outcome": Computed(),
    "end_time": Computed(),
    **long_run.COMPUTED,
}
