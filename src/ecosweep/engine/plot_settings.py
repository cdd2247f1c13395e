"""The settings under `plot`."""

from typing import Annotated, Any, Literal, TypeVar

from pydantic import BeforeValidator, Field, WithJsonSchema

from ecosweep.engine.columns import SCALAR, Match
from ecosweep.model.expressions import NAME, normal_name
from ecosweep.model.fields import Expression, Name, Number, Section, Text

Item = TypeVar("Item")


def _listed(given: Any) -> Any:
    return given if isinstance(given, list | tuple) else [given]


def _column(given: Any) -> Any:
    """A measured series keeps the heading that it has in its file, which need not be a name."""
    return name if isinstance(given, str) and NAME.fullmatch(name := normal_name(given)) else given


Column = Annotated[Text, BeforeValidator(_column)]
_ONE_OR_MORE = WithJsonSchema({"anyOf": [SCALAR, {"type": "array"}]})
OneOrMore = Annotated[list[Item], BeforeValidator(_listed), _ONE_OR_MORE]
Matches = Annotated[OneOrMore[Match], Field(min_length=1)]
Limits = Annotated[list[Number | None], Field(min_length=2, max_length=2)]


class FigureSettings(Section):
    table: Text | None = None
    """The table whose columns are drawn, or `time_series`. By default `summary`, or else the time
    series if that has the names."""
    x: Column
    """What goes on the horizontal axis."""
    y: OneOrMore[Column] = Field(min_length=1, max_length=8)
    """What goes on the vertical axis: one name or a list."""
    colour: Column | None = None
    """The number or category that colours a map or a scatter plot."""
    by: OneOrMore[Column] = Field(default_factory=list)
    """One name or a list. Each value gets a line of its own, or with `colour` a panel."""
    where: dict[Column, Matches] = Field(default_factory=dict)
    """For some columns, the value or the list of values to keep."""
    draw: Literal["lines", "scatter", "map"] | None = None
    """Overrules the choice that is made from the data."""
    caption: Text = ""
    """Stands under the figure in the report, in place of the sentence that says what is drawn."""


class SharedPlotSettings(Section):
    style: Text | None = None
    """The path of a matplotlib style file, or the name of one of matplotlib's own styles."""
    formats: OneOrMore[Literal["png", "pdf", "svg"]] | None = Field(default=None, min_length=1)
    """Which of `png`, `pdf` and `svg` each figure is saved as. By default the first two."""


class PlotSettings(SharedPlotSettings):
    title: Text = ""
    """Stands above each figure."""
    x: Name | None = None
    """The swept name or variable to put on the horizontal axis."""
    y: Name | None = None
    """The swept name or variable to put on the vertical axis."""
    cells: list[dict[Name, Any]] = Field(default_factory=list, max_length=16)
    """The cells that get a panel each, as in `[{K: 3}, {K: 5}]`. By default an even choice."""
    curves: dict[Text, Expression] = Field(default_factory=dict)
    """Drawn over maps of parameters: for each caption, the curve where its expression is zero."""
    log: OneOrMore[Column] = Field(default_factory=list)
    """The names that get a logarithmic scale wherever they are on an axis."""
    limits: dict[Column, Limits] = Field(default_factory=dict)
    """For each name, the ends of its axis, as in `[0, 10]`. An end that is `null` is left free."""
    variables: OneOrMore[Column] = Field(default_factory=list)
    """The variables that the default figures show. All by default."""
    figures: dict[Text, FigureSettings] = Field(default_factory=dict, max_length=100)
    """Figures of your own, each saved under its name. See [figures.md](figures.md)."""
