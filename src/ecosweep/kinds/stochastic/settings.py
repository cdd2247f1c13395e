"""The settings that the kinds with random paths share."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, WithJsonSchema

from ecosweep.engine.settings import SCALAR_SCHEMA, SeriesSettings
from ecosweep.errors import InputError
from ecosweep.kinds.stochastic.spec import MOST_EVENTS
from ecosweep.model.fields import (
    Count,
    Expressions,
    NonNegative,
    Positive,
    Section,
    validated,
    worded,
)
from ecosweep.model.noise import DEMOGRAPHIC


def _noise(given: Any) -> Any:
    if isinstance(given, Mapping) and given:
        try:
            return validated(_Amplitudes, {"noise": given}).noise
        except InputError as error:
            raise InputError(error.problem, *error.keys[1:]) from None
    if not isinstance(given, str) or given != DEMOGRAPHIC:
        raise InputError("must be `demographic`, or names with their amplitudes, as in {X: 0.1*X}.")
    return given


class _Amplitudes(Section):
    noise: Expressions


Noise = Annotated[
    Any,
    worded(_noise),
    WithJsonSchema(
        {
            "anyOf": [
                {"const": "demographic"},
                {"type": "object", "additionalProperties": SCALAR_SCHEMA},
            ]
        }
    ),
]


class EnsembleSettings(SeriesSettings):
    replicates: Count = 1000
    """Paths in each cell."""
    paths: Count = 5
    """How many of them are saved whole. From 20, `gillespie` also writes fluctuations.csv."""
    ceiling: Expressions = Field(default_factory=dict)
    """A path ends when a variable is at or above its value here, which may use swept names."""
    transient: NonNegative | None = None
    """If it is given, long_run.csv and correlations.csv describe the saved times from then on."""
    lag: Positive | None = None
    """For the `autocorrelation` in long_run.csv. By default, the time between two saved times."""


class LangevinSettings(Section):
    sweepable: ClassVar[tuple[str, ...]] = ("dt", "scheme", "calculus", "distribution")

    noise: Noise
    """`demographic`, or an amplitude for each noisy parameter or variable. In a model with a
    `season`, that is the standard deviation of one draw for each season."""
    dt: Positive | None = None
    """The time step. Required for a stochastic differential equation, unless it is swept."""
    scheme: Literal["heun", "euler"] = "heun"
    """Heun's is of second order in the drift, and Euler's of first."""
    calculus: Literal["ito", "stratonovich"] = "ito"
    """How the noise is meant. Either scheme solves the one asked for."""
    distribution: Literal["gaussian", "uniform"] = "gaussian"
    """Of the random increments. Both have unit variance."""
    boundary: Literal["auto", "absorb", "reflect"] = "auto"
    """With `auto`, a path ends at zero only if the process itself would go below it. With `absorb`
    any step that goes below zero ends it, and with `reflect` it is mirrored there."""

    @property
    def counts_individuals(self) -> bool:
        return self.noise == DEMOGRAPHIC


class EventSettings(Section):
    max_events: Count = MOST_EVENTS
    """An exactly simulated path ends, censored, after this many events. Unless this is lowered, a
    path that is bound to outgrow it ends early, as `unbounded`."""
