"""The settings that say which file holds the measurements, and how to read it."""

from collections.abc import Mapping
from os import PathLike, fspath
from typing import Annotated, Any, Literal

from pydantic import Field, WithJsonSchema

from ecosweep.engine.settings import StudySettings
from ecosweep.errors import InputError
from ecosweep.model.fields import Text, worded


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


def _columns(given: Any) -> Any:
    if isinstance(given, Mapping):
        return {str(name): _column(column) for name, column in given.items()}
    return [_column(column) for column in _listed(given)]


_COLUMN = {"type": ["string", "integer"]}
_SEVERAL = [
    {"type": "array", "items": _COLUMN},
    {"type": "object", "additionalProperties": _COLUMN},
]
Column = Annotated[Any, worded(_column), WithJsonSchema(_COLUMN)]
Columns = Annotated[Any, worded(_columns), WithJsonSchema({"anyOf": [*_SEVERAL, _COLUMN]})]
FilePath = Annotated[str, worded(_path)]


class TableSettings(StudySettings):
    data: FilePath
    """The file: CSV, TSV, space-separated text or xlsx."""
    time_column: Column | None = None
    """The heading or number of the column of times. By default, one named like a time, or else
    the first."""
    sheet: Text | None = None
    """The sheet of a workbook, if several hold numbers."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, if the file does not show which it uses."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year, if the dates do not show it."""
    time_unit: Literal["years", "weeks", "days", "hours"] | None = None
    """What dates are turned into. By default years, or days if the usual step is under 28 days."""
    missing: Annotated[list[Text], worded(_listed)] = Field(default_factory=list)
    """Further marks of a missing value, such as -999."""
