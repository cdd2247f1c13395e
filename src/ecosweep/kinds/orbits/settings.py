from ecosweep.engine.settings import PathSettings
from ecosweep.model.fields import Name, NonNegative, Positive


class Settings(PathSettings):
    """Keeps the states after each reset of a seasonal model, or at the maxima of a flow, and
    measures their period and the largest Lyapunov exponent."""

    transient: NonNegative | None = None
    """Seasons to discard (1000), or time for a flow (about 500 of its cycles)."""
    keep: Positive | None = None
    """Seasons to keep (256), or time for a flow (about 200 of its cycles)."""
    maxima_of: Name | None = None
    """The variable whose maxima make the orbit of a flow. The first by default."""
