from collections.abc import Iterator

import xarray as xr
from ecosweep.kinds.halving.spec import HalvingSpec

from ecosweep.engine.kind import Drawing
from ecosweep.engine.study import Study
from ecosweep.engine.tables import Tables
from ecosweep.figures.response import Measure, response
from ecosweep.figures.view import View


def plot(study: Study[HalvingSpec], data: xr.Dataset, tables: Tables) -> Iterator[Drawing]:
    measures = [Measure("left", data["left"].isel(variable=0, drop=True))]
    yield from response(View(study, data, tables), "left", measures, "What is left.")
