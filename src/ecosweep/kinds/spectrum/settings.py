from typing import Literal

from pydantic import Field

from ecosweep.engine.settings import Interval, PathSettings
from ecosweep.kinds.stochastic.settings import EventSettings, LangevinSettings
from ecosweep.model.fields import Count, Name, NonNegative, Positive, Section


class SpectrumFit(Section):
    window: Interval | None = None
    """The angular frequencies between which the spectrum is fitted. By default, those within
    four widths of each variable's peak."""


class Settings(EventSettings, LangevinSettings, PathSettings):
    """Averages the periodograms of simulated paths, beside the spectrum of linear theory."""

    time: Positive
    """How long each path is recorded, after `burn_in`."""
    burn_in: NonNegative | None = None
    """How long each path runs first. By default, 5 of the slowest relaxation times, or as long
    as the way from the start needs."""
    sample_interval: Positive | None = None
    """The time between samples. By default, 16 or more to a cycle."""
    segment: Positive | None = None
    """The duration of one periodogram. By default, long enough to resolve the peak."""
    replicates: Count = 1000
    """Paths in each cell."""
    method: Literal["sde", "gillespie"] = "sde"
    """With `noise: demographic`, `gillespie` simulates every event and needs no `dt`."""
    fit: SpectrumFit = Field(default_factory=lambda: SpectrumFit())
    """The Whittle fit. Changing it recomputes no path."""
    estimate: list[Name] = Field(default_factory=list)
    """Parameters to recover from the simulated spectra, as `observed` would from data."""
