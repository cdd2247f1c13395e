import xarray as xr
from ecosweep.kinds.halving.spec import HalvingSpec

from ecosweep.engine.study import Study
from ecosweep.engine.tables import Tables, tidy


def analyse(study: Study[HalvingSpec], data: xr.Dataset) -> Tables:
    return {"summary": tidy(data, [*study.sweep, "variable"])}
