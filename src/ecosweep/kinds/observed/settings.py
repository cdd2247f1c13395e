from typing import Annotated, Any, Literal

from pydantic import Field

from ecosweep.engine.settings import ModelReference
from ecosweep.kinds.measured.settings import Columns, TableSettings
from ecosweep.kinds.stochastic.settings import Noise
from ecosweep.model.fields import Name, worded
from ecosweep.model.noise import DEMOGRAPHIC

Detrending = Annotated[
    Literal["none", "linear", "quadratic"],
    worded(lambda given: ("linear" if given else "none") if isinstance(given, bool) else given),
]


class Settings(TableSettings):
    """Asks whether a measured series cycles and at what period, and can fit a model to it."""

    columns: Columns = Field(default_factory=list)
    """Headings or numbers to analyse, or new names with theirs, as in {N: Hare}. By default, every
    other column of numbers. Lags are measured from the first."""
    transform: Literal["none", "log"] = "none"
    """With `log`, the natural logarithm of the values is analysed."""
    detrend: Detrending = "linear"
    """The polynomial in time that is taken off, after the transform. `none` takes off the mean."""
    model: ModelReference | None = None
    """A model whose variables the columns are named after. Its linear-noise spectrum is compared
    with the data's."""
    noise: Noise | None = None
    """With `model`: `demographic`, or an amplitude for each noisy parameter or variable."""
    estimate: list[Name] = Field(default_factory=list)
    """Parameters of the model or the noise to fit to the spectra."""
    measurement_error: bool = True
    """Whether that fit gives each column independent errors, of a variance that it estimates."""

    @property
    def model_reference(self) -> Any:
        return self.model

    @property
    def counts_individuals(self) -> bool:
        return self.noise == DEMOGRAPHIC
