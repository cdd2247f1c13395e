from dataclasses import dataclass
from typing import Any

from ecosweep.engine.reducers import Computed, Reducer
from ecosweep.engine.spec import PathSpec, SeriesSpec


@dataclass(frozen=True, kw_only=True)
class EnsembleSpec(SeriesSpec):
    paths: int


@dataclass(frozen=True, kw_only=True)
class LangevinSpec(PathSpec):
    """An option is None where it is swept, or where no equation is solved."""

    noise: str | dict[str, str]
    dt: float | None
    scheme: str | None
    calculus: str | None
    distribution: str | None
    boundary: str | None

    def options(self, cells: Any) -> dict[str, Any]:
        """Return each option's value, or its column of the cells or of a dataset if it is swept."""
        given = {
            "dt": self.dt,
            "scheme": self.scheme,
            "calculus": self.calculus,
            "distribution": self.distribution,
            "boundary": self.boundary,
        }
        return {name: cells[name] if value is None else value for name, value in given.items()}


ENSEMBLE = {
    # The quantities are the squared displacement, the variables, and then the observables.
    "moments": Computed(("time", "moment", "quantity"), Reducer.POOL),
    "sample_paths": Computed(("time", "variable", "path"), Reducer.CONCATENATE),
    "centre": Computed(("variable",)),
}
LINEAR_EQUATION = dict.fromkeys(
    ("jacobian", "noise_covariance"), Computed(("variable", "other_variable"))
)
