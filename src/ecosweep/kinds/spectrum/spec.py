from dataclasses import dataclass, field
from typing import Literal

from ecosweep.engine.reducers import Computed, Reducer
from ecosweep.engine.spec import FOR_ANALYSIS
from ecosweep.kinds.stochastic.spec import LINEAR_EQUATION, STEPS, LangevinSpec
from ecosweep.statistics.welch import Segments

NOTABLE_BIAS = 0.02  # twice what the default segment is chosen to take from a peak


@dataclass(frozen=True, kw_only=True)
class SpectrumSpec(LangevinSpec):
    method: Literal["sde", "gillespie"]
    max_events: int | None = None
    time: float
    burn_in: float
    sample_interval: float
    segment: float
    fit_window: list[float] | None = field(default=None, metadata=FOR_ANALYSIS)
    estimate: list[str] | None = field(default=None, metadata=FOR_ANALYSIS)

    @property
    def segments(self) -> Segments:
        return Segments.covering(self.burn_in, self.time, self.sample_interval, self.segment)


COMPUTED = {
    **LINEAR_EQUATION,
    **STEPS,
    **dict.fromkeys(("equilibrium", "offset"), Computed(("variable",))),
    "sample_path": Computed(("time", "variable")),
    "power": Computed(("batch", "variable", "angular_frequency"), Reducer.SUM),
    "lowest": Computed(("batch", "variable", "lowest_frequency"), Reducer.SUM),
    "segments": Computed(("batch",), Reducer.SUM),
    "trend": Computed(("batch", "variable", "row", "column"), Reducer.COMOMENTS),  # with time
    "survivors": Computed((), Reducer.SUM),
}
