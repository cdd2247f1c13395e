"""The settings that kinds of study share."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, WithJsonSchema

from ecosweep.engine.design_settings import DesignSettings, Measure
from ecosweep.engine.plot_settings import PlotSettings
from ecosweep.engine.study import Value
from ecosweep.errors import InputError, located, suggest
from ecosweep.limits import check_limit
from ecosweep.model.fields import (
    Count,
    Expressions,
    Name,
    Number,
    Positive,
    Section,
    Text,
    Whole,
    as_number,
    validated,
)
from ecosweep.model.schema import EventSection


class Range(Section):
    first: Number = Field(alias="from")
    """The first value."""
    last: Number = Field(alias="to")
    """The last value."""
    points: Count
    """How many values, both ends included."""
    scale: Literal["linear", "log"] = "linear"
    """How they are spaced."""

    def values(self) -> list[float]:
        check_limit("values on an axis", self.points, "Use fewer.", "points")
        if self.points == 1 and self.first != self.last:
            raise InputError("must be at least 2, as both ends are included.", "points")
        gaps = max(self.points - 1, 1)
        if self.scale == "log":
            if min(self.first, self.last) <= 0:
                raise InputError("a log scale needs both ends above zero. Use a list.", "scale")
            low, high = math.log(self.first), math.log(self.last)
            exact = [math.exp(low + (high - low) * i / gaps) for i in range(self.points)]
        else:
            # In whole numbers, so that a value which should be zero is.
            first, last = Fraction(repr(self.first)), Fraction(repr(self.last))
            a, b = first.numerator * last.denominator, last.numerator * first.denominator
            below = first.denominator * last.denominator * gaps
            exact = [(a * (gaps - i) + b * i) / below for i in range(self.points)]
        return [float(f"{value:.12g}") for value in exact]


def axis_values(given: Any, choices: tuple[str, ...] = ()) -> list[Value]:
    """Return the values of one axis: numbers, or words from ``choices``."""
    if hasattr(given, "tolist"):
        given = given.tolist()
    if isinstance(given, Mapping) and not choices:
        values: list[Value] = [*validated(Range, given).values()]
    else:
        listed = list(given) if isinstance(given, list | tuple | range) else [given]
        if not listed or given is None:
            raise InputError("has no values. Give a list, or {from: 0, to: 1, points: 11}.")
        values = []
        for index, value in enumerate(listed):
            with located(index):
                if choices and value not in choices:
                    raise InputError(f"{value!r} is not a choice. {suggest(value, choices)}")
                values.append(value if choices else as_number(value) + 0.0)
    if len(set(values)) < len(values):
        raise InputError("holds a value twice, to 12 digits. Make the values distinct.")
    return values


SCALAR_SCHEMA = {"type": ["number", "string"]}
_RANGE = {
    "type": "object",
    "properties": {"from": SCALAR_SCHEMA, "to": SCALAR_SCHEMA, "points": SCALAR_SCHEMA}
    | {"scale": {"enum": ["linear", "log"]}},
    "required": ["from", "to", "points"],
    "additionalProperties": False,
}
_VARIANTS = {
    "type": "object",
    "additionalProperties": SCALAR_SCHEMA,
    "propertyNames": {"not": {"enum": ["from", "to", "points"]}},
}
Axis = Annotated[
    Any, WithJsonSchema({"anyOf": [{"type": "array"}, _RANGE, _VARIANTS, SCALAR_SCHEMA]})
]
ModelReference = Annotated[Any, WithJsonSchema({"anyOf": [{"type": "string"}, {"type": "object"}]})]
Interval = Annotated[list[Number], Field(min_length=2, max_length=2)]


class StudySettings(Section):
    sweepable: ClassVar[tuple[str, ...]] = ()  # settings that may stand under `sweep` instead

    kind: str
    """The kind of study."""
    description: Text = ""
    """The question that the study asks, for the report."""
    group: Text = ""
    """A heading in the report, shared by the studies that give the same one."""
    plot: PlotSettings = Field(default_factory=lambda: PlotSettings())
    """How the figures are drawn. It changes no number."""
    parameters: Expressions = Field(default_factory=dict)
    """Values in place of the model's, which may use swept names. May also declare new names."""
    start: Expressions = Field(default_factory=dict)
    """Start values in place of the model's, which may use parameters and swept names."""

    @property
    def model_reference(self) -> Any:
        """The `model` as it was written, or None."""
        return None

    @property
    def axes(self) -> dict[str, Any]:
        """The `sweep` as it was written."""
        return {}

    @property
    def added_events(self) -> dict[str, Any]:
        return {}

    @property
    def counts_individuals(self) -> bool:
        """Whether the species of an SBML file must be read as counts, never as concentrations."""
        return False


class SweepSettings(StudySettings):
    model: ModelReference
    """A bundled model's name, the path of a YAML or SBML file, or the model itself."""
    sweep: dict[Name, Axis] = Field(default_factory=dict)
    """For each name, a list of values or a range; for one of the model's `definitions`, its
    variants by their labels. Each becomes a dimension of the results."""
    design: DesignSettings | None = None
    """Gives several names their values together, at each `point`. It may go with a `sweep`."""
    sensitivity: dict[Name, Measure] = Field(default_factory=dict)
    """Measures by name, each picked from the study's tables. They get Sobol indices and partial
    rank correlations for the names of the design."""
    events: dict[Text, EventSection] = Field(default_factory=dict)
    """Added to the model's, and written like them. One with the same name takes its place."""

    @property
    def model_reference(self) -> Any:
        return self.model

    @property
    def axes(self) -> dict[str, Any]:
        return self.sweep

    @property
    def added_events(self) -> dict[str, Any]:
        return self.model_dump(include={"events"}, exclude_none=True, by_alias=True)["events"]


class PathSettings(SweepSettings):
    extinction: Expressions = Field(default_factory=dict)
    """A path ends when a variable is at or below its value here, which may use swept names."""


class ObservingSettings(PathSettings):
    observables: Expressions = Field(default_factory=dict)
    """Named expressions to report beside the variables."""


class SeriesSettings(ObservingSettings):
    time: Positive
    """How long each path runs. It may use parameters that are not swept."""
    samples: Annotated[Whole, Field(ge=2)] = 501
    """Saved times, evenly spaced from 0 to `time`."""
    series_csv: bool = False
    """Also write the saved values to `time_series.csv`, with a row for each cell, time and name."""
