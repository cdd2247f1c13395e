"""Reads a study's table of measurements as its settings say."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from ecosweep.errors import located
from ecosweep.kinds.measured.settings import TableSettings
from ecosweep.reading.series import Column, Form, Series, read_series
from ecosweep.reading.text import require_file


def read_data(
    given: TableSettings, columns: Sequence[Column] | Mapping[str, Column], folder: Path
) -> tuple[Path, Series]:
    with located("data"):
        path = require_file(folder / Path(given.data).expanduser())
    form = Form(**given.model_dump(include=set(Form.__dataclass_fields__)))
    return path, read_series(path, given.time_column, columns, form)
