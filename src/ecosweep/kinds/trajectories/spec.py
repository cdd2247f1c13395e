from dataclasses import dataclass

from ecosweep.engine.reducers import Computed
from ecosweep.engine.spec import SeriesSpec


@dataclass(frozen=True, kw_only=True)
class TrajectoriesSpec(SeriesSpec):
    """The saved times say it all."""


COMPUTED = {
    "state": Computed(("time", "variable")),
    "observed": Computed(("observable", "time")),
    **dict.fromkeys(
        ("final", "mean", "minimum", "maximum", "period", "cycle_mean", "oscillation"),
        Computed(("variable",)),
    ),
    "outcome": Computed(),
    "end_time": Computed(),
}
