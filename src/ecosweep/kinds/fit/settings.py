from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, Literal

from pydantic import Field, WithJsonSchema

from ecosweep.engine.settings import SweepSettings
from ecosweep.errors import InputError, located
from ecosweep.kinds.measured.settings import TableSettings, as_columns
from ecosweep.model.fields import Count, Expressions, Name, Number, as_number, worded
from ecosweep.reading.cells import is_date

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


def _not_a_date(given: Any) -> Any:
    if isinstance(given, date) or (isinstance(given, str) and is_date(given)):
        raise InputError(
            "must be a number, as the data count time; `ecosweep check` shows how. Where dates "
            "become days from the first row, -7 is a week before it."
        )
    return given


def _measured(given: Any) -> Any:
    """A name may have several columns, which are then repeated measurements."""
    if not isinstance(given, Mapping):
        return as_columns(given)
    return {str(name): as_columns(each) for name, each in given.items()}


Measured = Annotated[
    Any, worded(_measured), WithJsonSchema({"type": ["object", "array", "string", "integer"]})
]
Estimated = Annotated[
    dict[Name, list[float] | None],
    Field(min_length=1),
    worded(_ranges),
    WithJsonSchema({"type": ["object", "array", "string"]}),
]


class Settings(TableSettings, SweepSettings):
    """Fits a model's path to measurements, by maximum likelihood."""

    columns: Measured = Field(default_factory=list)
    """For each variable or observable that was measured, its column, as in {H: hare}, or several
    that repeat the measurement. By default, the columns that are named like them."""
    estimate: Estimated
    """The names to estimate, each with its range, as in {r: [0.1, 5]}. A variable stands for its
    start. In a plain list, each is sought about its value in the model, and keeps its sign."""
    errors: Literal["normal", "lognormal", "poisson", "negative_binomial"] = "normal"
    """The law of a measurement about the path."""
    shared_error: bool = False
    """Whether the errors of all columns have one size, and not each its own."""
    start_time: Annotated[Number, worded(_not_a_date)] | None = None
    """The time in the data at which the model starts, with t = 0. By default the first row's."""
    starts: Annotated[Count, Field(le=MOST_STARTS)] = 64
    """How many sets of values the search begins from."""
    observables: Expressions = Field(default_factory=dict)
    """Named expressions that a column may measure, beside those of the model."""
