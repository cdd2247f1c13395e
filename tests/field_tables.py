"""Small tables as people keep them, read through a study's settings."""

import re

import numpy as np
import pytest

from ecosweep.errors import InputError
from ecosweep.kinds.measured.reading import read_data
from ecosweep.kinds.observed.settings import Settings
from ecosweep.model.fields import validated
from ecosweep.reading.yaml_text import parse_yaml

YEARS = list(range(1990, 1998))
VOLE = [52, 31, 12, 48, 60, 27, 15, 44]
HARE = [410, 520, 700, 655, 380, 290, 335, 505]


def table(header, *columns, separator=","):
    rows = (separator.join(map(str, row)) + "\n" for row in zip(*columns, strict=True))
    return (f"{header}\n" if header else "") + "".join(rows)


def stacked(label, first, second, value="count"):
    """VOLE under the ``first`` label, and then HARE under the ``second``."""
    return table(f"year,{label},{value}", YEARS * 2, [first] * 8 + [second] * 8, VOLE + HARE)


class Reader:
    def __init__(self, folder):
        self.folder = folder

    def __call__(self, text, *, repeats=False, prefer=(), **settings):
        if text is not None:
            (self.folder / "counts.csv").write_text(text, encoding="utf-8")
        given = validated(Settings, {"kind": "observed", "data": "counts.csv"} | settings)
        return read_data(given, given.columns, self.folder, repeats=repeats, prefer=prefer)[1]

    def advice(self, text, problem, **settings):
        """Return each remedy in the refusal, as the settings that a user would paste."""
        with pytest.raises(InputError, match=problem) as refusal:
            self(text, **settings)
        remedies = re.findall(r"`\w+: [^`]+`(?: with `\w+: [^`]+`)?", str(refusal.value))
        return [parse_yaml(each.replace("` with `", "\n").strip("`")) for each in remedies]

    def following(self, text, problem, **settings):
        """Return what each remedy gives."""
        return [self(text, **settings | each) for each in self.advice(text, problem, **settings)]


def assert_reads(series, times=YEARS, **columns):
    np.testing.assert_allclose(series.times, times, rtol=0, atol=1e-9)
    assert list(series.columns) == list(columns)
    np.testing.assert_array_equal(list(series.columns.values()), list(columns.values()))
