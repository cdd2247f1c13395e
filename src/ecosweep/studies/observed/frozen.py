"""The series as jobs get it: inside the study's settings, so that none reads the live file."""

import base64

import numpy as np

from ecosweep.arrays import Array
from ecosweep.studies.study import Study

DEGREES = {"none": 0, "linear": 1, "quadratic": 2}
FEWEST_POINTS = 8


def freeze(times: Array, columns: dict[str, Array]) -> str:
    table = np.array([times, *(columns[name] for name in sorted(columns))], "<f8")
    table[np.isnan(table)] = np.nan  # one bit pattern, as the text is hashed
    return base64.b64encode(table.data).decode()


def thaw(study: Study) -> tuple[Array, Array]:
    """Return the times, and a row of values for each of ``study.variables``."""
    table = np.frombuffer(base64.b64decode(study.settings["_series"]), "<f8")
    table = table.reshape(1 + len(study.order), -1)
    return table[0], table[1:]
