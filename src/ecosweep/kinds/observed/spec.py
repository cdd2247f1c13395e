from dataclasses import dataclass
from typing import Literal

from ecosweep.engine.reducers import Computed
from ecosweep.engine.spec import Spec

FEWEST_POINTS = 8  # a trend and a cycle with its noise have about as many unknowns


@dataclass(frozen=True, kw_only=True)
class ObservedSpec(Spec):
    """The study's inputs are `times`, and `values` with a row for each of its variables."""

    data: str
    columns: list[str]
    time_unit: str | None
    transform: Literal["none", "log"]
    detrend: Literal["none", "linear", "quadratic"]
    # The others are for a study with a model.
    noise: str | dict[str, str] | None = None
    estimate: list[str] | None = None
    measurement_error: bool | None = None


SCALARS = (
    *("period", "period_low", "period_high", "peak_period", "fit_period", "damping", "cycles"),
    *("p_value", "phase_lag", "phase_lag_stderr", "lag", "lag_stderr", "spacing", "share_fitted"),
)
SPECTRA = ("power", "power_fit", "power_red_noise", "power_threshold")
OF_THE_MODEL = ("equilibrium", "measurement_sd", "period_linear")
ESTIMATED = ("given", "estimate", "estimate_stderr", "estimate_low", "estimate_high", "identified")
COMPUTED = {
    **dict.fromkeys((*SCALARS, *OF_THE_MODEL, "points"), Computed(("variable",))),
    **dict.fromkeys((*SPECTRA, "power_linear"), Computed(("variable", "frequency"))),
    **dict.fromkeys(ESTIMATED, Computed(("parameter",))),
    **dict.fromkeys(("converged", "fits"), Computed()),
    "angular_frequency": Computed(("frequency",)),
}
