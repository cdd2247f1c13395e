from ecosweep.engine.settings import SeriesSettings


class Settings(SeriesSettings):
    """Solves the equations from one start in each cell, and measures each variable's path."""
