from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field, WithJsonSchema

from ecosweep.engine.settings import SweepSettings
from ecosweep.errors import InputError, located
from ecosweep.kinds.measured.settings import Columns, TableSettings
from ecosweep.model.fields import Count, Expressions, Name, Number, as_number, worded

MOST_STARTS = 100_000


def _ranges(given: Any) -> Any:
    if not isinstance(given, Mapping):
        listed = given if isinstance(given, list | tuple) else [given]
        entries = (each if isinstance(each, Mapping) else {str(each): None} for each in listed)
        given = {name: ends for entry in entries for name, ends in entry.items()}
    ranges = {}
    for name, ends in given.items():
        with located(name):
            ranges[name] = None if ends is None else _range(ends)
    return ranges


def _range(given: Any) -> list[float]:
    if isinstance(given, Mapping) and given.keys() == {"from", "to"}:
        given = [given["from"], given["to"]]
    if not isinstance(given, list | tuple) or len(given) != 2:
        remedy = "A first guess goes under `parameters` or `start`."
        raise InputError(f"must be the least and the greatest value, as in [0.1, 10]. {remedy}")
    low, high = map(as_number, given)
    if not low < high:
        remedy = "To hold it at one value, move it under `parameters` or `start`."
        raise InputError(f"must have the lesser value first, and then a greater one. {remedy}")
    return [low, high]


Estimated = Annotated[
    dict[Name, list[float] | None],
    Field(min_length=1),
    worded(_ranges),
    WithJsonSchema({"type": ["object", "array", "string"]}),
]


class Settings(TableSettings, SweepSettings):
    """Fits a model's path to measurements, by maximum likelihood."""

    columns: Columns = Field(default_factory=list)
    """For each variable or observable that was measured, its column, as in {H: hare}. By default,
    the columns that are named like them."""
    estimate: Estimated
    """The names to estimate, each with its range, as in {r: [0.1, 5]}. A variable stands for its
    start. In a plain list, each is sought about its value in the model, and keeps its sign."""
    errors: Literal["normal", "lognormal", "poisson", "negative_binomial"] = "normal"
    """The law of a measurement about the path."""
    shared_error: bool = False
    """Whether the errors of all columns have one size, and not each its own."""
    start_time: Number | None = None
    """The time in the data at which the model starts, with t = 0. By default the first row's."""
    starts: Annotated[Count, Field(le=MOST_STARTS)] = 64
    """How many sets of values the search begins from."""
    observables: Expressions = Field(default_factory=dict)
    """Named expressions that a column may measure, beside those of the model."""
