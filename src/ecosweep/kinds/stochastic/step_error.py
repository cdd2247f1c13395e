"""How much a fixed step distorts the linearised dynamics."""

import xarray as xr

from ecosweep.dynamics.linear_noise import scheme_growth_error
from ecosweep.kinds.stochastic.spec import LangevinSpec


def growth_error(spec: LangevinSpec, data: xr.Dataset, time: float) -> xr.DataArray:
    options = spec.options(data)
    arguments = data["jacobian"], options["dt"], options["scheme"] == "heun", time
    matrix = [["variable", "other_variable"], [], [], []]
    return xr.apply_ufunc(scheme_growth_error, *arguments, input_core_dims=matrix)
