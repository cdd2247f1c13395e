from collections.abc import Mapping
from os import PathLike, fspath
from typing import Annotated, Any, Literal

from pydantic import Field, WithJsonSchema

from ecosweep.engine.settings import ModelReference, StudySettings
from ecosweep.errors import InputError
from ecosweep.kinds.stochastic.settings import Noise
from ecosweep.model.fields import Name, Text, worded
from ecosweep.model.noise import DEMOGRAPHIC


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
Detrending = Annotated[
    Literal["none", "linear", "quadratic"],
    worded(lambda given: ("linear" if given else "none") if isinstance(given, bool) else given),
]


class Settings(StudySettings):
    """Asks whether a measured series cycles and at what period, and can fit a model to it."""

    data: FilePath
    """The file: CSV, TSV, space-separated text or xlsx."""
    time_column: Column | None = None
    """The heading or number of the column of times. By default, one named like a time, or else
    the first."""
    columns: Columns = Field(default_factory=list)
    """Headings or numbers to analyse, or new names with theirs, as in {N: Hare}. By default, every
    other column of numbers. Lags are measured from the first."""
    transform: Literal["none", "log"] = "none"
    """With `log`, the natural logarithm of the values is analysed."""
    detrend: Detrending = "linear"
    """The polynomial in time that is taken off, after the transform. `none` takes off the mean."""
    model: ModelReference | None = None
    """A model whose variables the columns are named after. Its linear-noise spectrum is compared
    with the data's."""
    noise: Noise | None = None
    """With `model`: `demographic`, or an amplitude for each noisy parameter or variable."""
    estimate: list[Name] = Field(default_factory=list)
    """Parameters of the model or the noise to fit to the spectra."""
    measurement_error: bool = True
    """Whether that fit gives each column independent errors, of a variance that it estimates."""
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
    sort_time: bool = False
    """Whether to sort the rows by time and average those of one time, rather than refuse them."""

    @property
    def model_reference(self) -> Any:
        return self.model

    @property
    def counts_individuals(self) -> bool:
        return self.noise == DEMOGRAPHIC
