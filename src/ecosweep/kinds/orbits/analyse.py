import numpy as np
import xarray as xr

from ecosweep.engine.study import Study
from ecosweep.engine.tables import Tables, by_slab, swept, tidy, warn
from ecosweep.kinds.orbits.outputs import MEASURES
from ecosweep.kinds.orbits.spec import OrbitsSpec


def analyse(study: Study[OrbitsSpec], data: xr.Dataset) -> Tables:
    dims = swept(study, data)
    table = tidy(data[list(MEASURES)].load(), dims)
    behaviour = table["behaviour"]
    warnings = {
        "The orbit is still closing in on this period. Lengthen `transient`.": behaviour
        == "settling",
        "Neither periodic nor clearly chaotic: a torus, a long period or a slow transient.": (
            behaviour == "unresolved"
        ),
        "The orbit repeats but is unstable, as when a species is absent or sank below 1e-280.": (
            (behaviour == "periodic") & (table["lyapunov"] * study.spec.keep > 5)
        ),
        "The solver could not go on: a rate has no value, or `transient` and `keep` take too many "
        "steps.": behaviour == "failed",
    }
    extremes = tidy(by_slab(_extremes, data[["orbit"]], dims), [*dims, "variable"])
    return {"summary": warn(table, warnings), "extremes": extremes}


def _extremes(slab: xr.Dataset) -> xr.Dataset:
    orbit = slab["orbit"]
    return xr.Dataset(
        {
            "orbit_minimum": orbit.reduce(np.fmin.reduce, "step"),
            "orbit_mean": orbit.sum("step") / orbit.count("step").where(lambda points: points > 0),
            "orbit_maximum": orbit.reduce(np.fmax.reduce, "step"),
        }
    )
