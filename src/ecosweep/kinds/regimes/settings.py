from ecosweep.engine.settings import SweepSettings


class Settings(SweepSettings):
    """Finds the equilibria in each cell, their stability, the bifurcations between cells, and the
    cycles that those give birth to. With a `season`, the equilibria are the fixed points just after
    the reset."""

    cycles: bool | None = None
    """Whether cycles are followed. By default they are if one parameter is swept. With more, they
    are followed along each line of the longest axis, which takes seconds a line."""
