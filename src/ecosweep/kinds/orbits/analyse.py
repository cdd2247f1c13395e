import numpy as np
import xarray as xr

from ecosweep.engine.study import Study
from ecosweep.engine.tables import Tables, by_slab, swept, tidy, warn
from ecosweep.kinds.deterministic.tables import DOUBTS, UNDERFLOWED, long_run_table
from ecosweep.kinds.orbits.outputs import MEASURES
from ecosweep.kinds.orbits.spec import OrbitsSpec


def analyse(study: Study[OrbitsSpec], data: xr.Dataset) -> Tables:
    dims = swept(study, data)
    table = tidy(data[[*MEASURES, "long_run_doubt"]].load(), dims)
    behaviour, doubt = table["behaviour"], table.pop("long_run_doubt")
    warnings = {
        "The orbit is still closing in on this period. Lengthen `transient`.": behaviour
        == "settling",
        "What was kept is still a transient. Lengthen `transient`, or `keep` if it is under two "
        "periods.": doubt == "transient",
        "Neither periodic nor chaotic: the orbit winds round a torus.": doubt == "quasiperiodic",
        "Neither periodic nor clearly chaotic: a long period or a slow transient, as beside a "
        "bifurcation.": (behaviour == "unresolved") & doubt.isin(["out_of_time", "solver_failed"]),
        "This state is unstable, as when a species that could invade is absent from the start.": (
            doubt == "not_an_attractor"
        ),
        "The solver could not go on: a rate has no value, or `transient` and `keep` take too many "
        "steps.": (behaviour == "failed") & (doubt != "piled_up"),
        UNDERFLOWED: data["underflowed"].any("variable").transpose(*dims).values.ravel(),
        **{text: doubt == why.word for why, text in DOUBTS.items()},
    }
    extremes = tidy(by_slab(_extremes, data[["orbit"]], dims), [*dims, "variable"])
    return {
        "summary": warn(table, warnings),
        "extremes": extremes,
        "long_run": long_run_table(study, data),
    }


def _extremes(slab: xr.Dataset) -> xr.Dataset:
    orbit = slab["orbit"]
    return xr.Dataset(
        {
            "orbit_minimum": orbit.reduce(np.fmin.reduce, "step"),
            "orbit_mean": orbit.sum("step") / orbit.count("step").where(lambda points: points > 0),
            "orbit_maximum": orbit.reduce(np.fmax.reduce, "step"),
        }
    )
