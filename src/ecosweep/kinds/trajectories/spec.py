from dataclasses import dataclass
from typing import Any

from ecosweep.engine.reducers import Computed
from ecosweep.engine.spec import SeriesSpec
from ecosweep.kinds.deterministic import long_run


@dataclass(frozen=True, kw_only=True)
class TrajectoriesSpec(SeriesSpec):
    transient: float | None = None
    without_periods: bool | None = None

    def as_shown(self) -> dict[str, Any]:
        shown = super().as_shown()
        if shown.pop("without_periods", None):
            shown["periods"] = "not judged"
        return shown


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
