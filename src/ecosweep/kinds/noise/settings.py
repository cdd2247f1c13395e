from pydantic import Field

from ecosweep.engine.settings import Interval
from ecosweep.kinds.stochastic.settings import EnsembleSettings, LangevinSettings
from ecosweep.model.fields import Expression, Section


class SlopeFit(Section):
    window: Interval | None = None
    """The times between which the slope of `msd` is taken. The whole run by default."""
    per: Expression = "1"
    """What the slope is divided by, such as `A**2`."""


class Settings(LangevinSettings, EnsembleSettings):
    """Follows many noisy paths in each cell, and keeps their moments and how they end. The noise is
    white, or drawn once in each season if the model has seasons."""

    fit: SlopeFit = Field(default_factory=lambda: SlopeFit())
    """The straight line through `msd`. Changing it recomputes no path."""
