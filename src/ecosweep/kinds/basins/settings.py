from pydantic import Field

from ecosweep.engine.settings import Interval, PathSettings
from ecosweep.model.fields import Count, Name, Positive, Section


class Starts(Section):
    samples: Count = 1024
    """How many starts, spread quasi-randomly over the box. Every cell has the same ones."""
    box: dict[Name, Interval] = Field(min_length=1)
    """The lowest and highest start of each variable. Those left out keep their start value."""


class Settings(PathSettings):
    """Follows each start until its fate is certain, and tells the attractors apart. The starts
    are a grid of swept variables, or are sampled."""

    starts: Starts | None = None
    """Sampled starts, in place of swept variables."""
    time: Positive | None = None
    """An upper bound on the time. By default the bound is on cycles, and follows the model."""
