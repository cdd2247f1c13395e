"""How much a fixed step distorts the linearised dynamics."""

import numpy as np
import xarray as xr

from ecosweep.arrays import Array
from ecosweep.studies.cells import option
from ecosweep.studies.study import Study


def growth_error(study: Study, data: xr.Dataset, time: float) -> xr.DataArray:
    """Return the relative error, over the modes, in the variance that builds up within ``time``."""

    def of_cells(jacobian: Array, dt: Array, scheme: Array) -> Array:
        rates = np.linalg.eigvals(np.nan_to_num(jacobian, posinf=0, neginf=0))
        h = np.asarray(dt)[..., None]
        factor = 1 + rates * h + (np.asarray(scheme) == "heun")[..., None] * (rates * h) ** 2 / 2
        with np.errstate(all="ignore"):
            ratio = _built_up(np.log(np.abs(factor)) / h, time) / _built_up(rates.real, time)
            return np.fmax.reduce(np.abs(ratio - 1), axis=-1)

    dt, scheme = (option(study, name, data) for name in ("dt", "scheme"))
    matrix = [["variable", "other_variable"], [], []]
    return xr.apply_ufunc(of_cells, data["jacobian"], dt, scheme, input_core_dims=matrix)


def _built_up(growth: Array, time: float) -> Array:
    return np.where(growth == 0, time, np.expm1(2 * growth * time) / (2 * growth))
