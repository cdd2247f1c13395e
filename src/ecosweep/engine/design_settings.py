"""What users write under `design` and `sensitivity`."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, WithJsonSchema, model_validator

from ecosweep.engine.columns import Match
from ecosweep.errors import InputError
from ecosweep.model.fields import Count, Name, Number, Section, Text, worded


class Pick(Section):
    """One value from a study's tables."""

    table: Text | None = None
    """The table, without `.csv`. `summary` by default."""
    where: dict[Name, Match] = Field(default_factory=dict)
    """Values of the table's columns that pick out the row."""
    column: Name | None = None
    """The column that holds the value."""
    reduce: Literal["min", "max", "mean", "sum", "count"] | None = None
    """Makes one value of several rows."""


class Measure(Pick):
    equals: Match | None = None
    """A word, such as `extinct`. The measure is 1 where the column has it, and 0 elsewhere."""


class Span(Section):
    first: Number = Field(alias="from")
    """The least value."""
    last: Number = Field(alias="to")
    """The greatest value."""
    scale: Literal["linear", "log"] = "linear"
    """The scale on which the points are spread evenly."""

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if not self.first < self.last:
            remedy = "To hold it at one value, move it under `parameters` or `start`."
            raise ValueError(InputError(f"must have the lesser value first. {remedy}"))
        if self.scale == "log" and self.first <= 0:
            raise ValueError(InputError("a log scale needs both ends above zero.", "scale"))
        return self


def _span(given: Any) -> Any:
    if isinstance(given, list | tuple) and len(given) == 2:
        return dict(zip(("from", "to"), given, strict=True))
    if not isinstance(given, Mapping):
        raise InputError("must be the least and the greatest value, as in [0.5, 1.5].")
    return given


_WRITTEN_SPAN = Annotated[Span, worded(_span), WithJsonSchema({"type": ["array", "object"]})]


class DesignSettings(Section):
    points: Count | None = None
    """How many points of a Sobol sequence to lay over the `ranges`."""
    ranges: dict[Name, _WRITTEN_SPAN] = Field(default_factory=dict)
    """For each name its range, as in [0.5, 1.5] or {from: 10, to: 1000, scale: log}."""
    table: Annotated[str, worded(str)] | None = None
    """In place of those two, a file with a row for each point and a column for each name."""
    sheet: Text | None = None
    """The table's sheet, if a workbook has several with numbers."""
    decimal: Literal[".", ","] | None = None
    """The table's decimal mark, if the file does not show which it uses."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.table is not None and (self.ranges or self.points):
            raise ValueError(InputError("has a `table` as well as `points` or `ranges`. Keep one."))
        if self.table is None and not (self.ranges and self.points):
            example = "{points: 1024, ranges: {r: [0.5, 1.5]}}"
            raise ValueError(
                InputError(f"needs `points` and `ranges`, as in {example}, or a `table`.")
            )
        return self
