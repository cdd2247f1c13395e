from pydantic import Field

from ecosweep.model.fields import Expressions
from ecosweep.studies.settings import EnsembleSettings, EventSettings


class Settings(EventSettings, EnsembleSettings):
    """Simulates every reaction event of many paths, and keeps the moments and extinction times."""

    kick: Expressions = Field(default_factory=dict)
    """At every event, each variable here gains its value times a uniform number from 0 to 1."""
