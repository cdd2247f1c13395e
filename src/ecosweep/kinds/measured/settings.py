"""The settings that say which file holds the measurements, and how to read it."""

from collections.abc import Mapping
from os import PathLike, fspath
from typing import Annotated, Any, Literal

from pydantic import Field, WithJsonSchema

from ecosweep.engine.settings import StudySettings
from ecosweep.errors import InputError, suggest
from ecosweep.model.fields import Number, Positive, Section, Text, as_number, worded
from ecosweep.reading.time_parts import PARTS


def _column(given: Any) -> str | int:
    if isinstance(given, bool) or not isinstance(given, str | int | float):
        raise InputError("must be a column's heading, or its number counted from 1.")
    return str(given) if isinstance(given, float) else given


def _path(given: Any) -> str:
    if not isinstance(given, str | PathLike):
        raise InputError("must be the path of a file. Save a data frame with its `to_csv` first.")
    return fspath(given)


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [given]


def as_columns(given: Any) -> Any:
    if isinstance(given, Mapping):
        return {str(name): _column(column) for name, column in given.items()}
    return [_column(column) for column in _listed(given)]


def _time_columns(given: Any) -> Any:
    if not isinstance(given, Mapping | list | tuple):
        return _column(given)
    if not given:
        raise InputError("is empty. Name a column, or remove it.")
    for part in given if isinstance(given, Mapping) else ():
        if part not in PARTS:
            raise InputError(f"is not a part of a time. {suggest(part, PARTS)}", part)
    return as_columns(given)


def _condition(given: Any) -> list[str] | dict[str, float]:
    if isinstance(given, Mapping):
        if not given or not set(given) <= {"from", "to"}:
            raise InputError("must be a value, a list, or a range such as {from: 1900, to: 1920}.")
        return {side: as_number(limit) for side, limit in given.items()}
    values = _listed(given)
    if not values or any(isinstance(value, Mapping | list | tuple) for value in values):
        raise InputError("must be a value, or a list of the values to keep.")
    return ["" if value is None else str(value) for value in values]


_COLUMN = {"type": ["string", "integer"]}
_SEVERAL = [
    {"type": "array", "items": _COLUMN},
    {"type": "object", "additionalProperties": _COLUMN},
]
Column = Annotated[Any, worded(_column), WithJsonSchema(_COLUMN)]
Columns = Annotated[Any, worded(as_columns), WithJsonSchema({"anyOf": [*_SEVERAL, _COLUMN]})]
TimeColumns = Annotated[Any, worded(_time_columns), WithJsonSchema({"anyOf": [*_SEVERAL, _COLUMN]})]
Condition = Annotated[Any, worded(_condition), WithJsonSchema({})]
FilePath = Annotated[str, worded(_path)]


class LongTable(Section):
    names: Annotated[
        list[Column],
        worded(_listed),
        Field(min_length=1),
        WithJsonSchema({"anyOf": [_SEVERAL[0], _COLUMN]}),
    ]
    """The column that says which series a row belongs to, or several, such as [genus, species]."""
    values: Column | None = None
    """The column of values, if there are several columns of numbers."""


class TableSettings(StudySettings):
    data: FilePath
    """The file: CSV, TSV, space-separated text or xlsx."""
    time_column: TimeColumns | None = None
    """The heading or number of the column of times, or several that make up a time, as in
    [year, month] or {year: 1, week: 2}. By default, those named like a time, or else the first."""
    time_step: Positive | None = None
    """For a file with no times: the time from one row to the next. The first row is at 0."""
    where: dict[Text, Condition] = Field(default_factory=dict)
    """The rows to keep: for each heading a value, a list, or a range such as {from: 1900}."""
    long: LongTable | None = None
    """For a table with a row for each time and species, as in {names: species, values: count}."""
    sheet: Text | None = None
    """The sheet of a workbook, if several hold numbers."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, if the file does not show which it uses."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year, if the dates do not show it."""
    time_unit: Literal["years", "months", "weeks", "days", "hours", "minutes"] | None = None
    """What dates are turned into. By default years, or days if the usual step is under 28 days.
    For times that are plain numbers, it only names their unit."""
    missing: Annotated[list[Text], worded(_listed)] = Field(default_factory=list)
    """Further marks of a missing value, such as -999."""
    real_values: Annotated[list[Number], worded(_listed)] = Field(default_factory=list)
    """Numbers such as 999 that were measured, although they look like marks of a missing value."""
    sort_time: bool = False
    """Whether to sort rows that are out of order, rather than refuse them. A kind that needs one
    value at each time then averages the rows of one time."""
