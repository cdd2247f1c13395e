from pydantic import Field

from ecosweep.kinds.stochastic.settings import EnsembleSettings, EventSettings
from ecosweep.model.fields import Expressions


class Settings(EventSettings, EnsembleSettings):
    """Simulates every reaction event of many paths, and keeps the moments and extinction times."""

    kick: Expressions = Field(default_factory=dict)
    """At every event, each variable here gains its value times a uniform number from 0 to 1."""

    @property
    def counts_individuals(self) -> bool:
        return True
