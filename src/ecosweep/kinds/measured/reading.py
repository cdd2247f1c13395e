"""Reads a study's table of measurements as its settings say."""

from collections.abc import Sequence
from pathlib import Path

from ecosweep.errors import InputError, located
from ecosweep.kinds.measured.settings import TableSettings
from ecosweep.reading.form import Columns, Form
from ecosweep.reading.series import Series, read_series
from ecosweep.reading.text import require_file


def read_data(
    given: TableSettings,
    columns: Columns,
    folder: Path,
    *,
    repeats: bool = False,
    prefer: Sequence[str] = (),
) -> tuple[Path, Series]:
    """With ``repeats``, rows at one time stay apart. Without ``columns``, only the series that are
    named as in ``prefer`` are read, under those names; without either, all are."""
    if given.time_step is not None and given.time_column is not None:
        raise InputError("is for a file with no times. Remove it, or `time_column`.", "time_step")
    with located("data"):
        path = require_file(folder / Path(given.data).expanduser())
    form = Form(**given.model_dump(include=set(Form.__dataclass_fields__)))
    return path, read_series(path, given.time_column, columns, form, repeats=repeats, prefer=prefer)
