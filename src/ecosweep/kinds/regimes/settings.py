from ecosweep.engine.settings import SweepSettings


class Settings(SweepSettings):
    """Finds the equilibria in each cell, their stability, and the bifurcations between cells."""
