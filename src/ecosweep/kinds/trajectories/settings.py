from ecosweep.engine.settings import SeriesSettings
from ecosweep.model.fields import NonNegative


class Settings(SeriesSettings):
    """Solves the equations from one start in each cell, and measures each variable's path."""

    transient: NonNegative = 0
    """The time before which nothing counts for `long_run.csv`."""
    periods: bool | None = None
    """Whether to judge each variable's `oscillation` and `period`, for which a path is followed far
    beyond `time`. True by default, but with `sensitivity` only if a measure needs them."""
