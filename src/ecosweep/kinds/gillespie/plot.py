from collections.abc import Iterator
from dataclasses import replace

import xarray as xr

from ecosweep.engine.kind import Drawing
from ecosweep.engine.study import Study
from ecosweep.engine.tables import Tables
from ecosweep.figures import ensembles
from ecosweep.figures.response import response
from ecosweep.figures.view import View
from ecosweep.kinds.gillespie.spec import GillespieSpec
from ecosweep.kinds.stochastic import plot as shared


def plot(study: Study[GillespieSpec], data: xr.Dataset, tables: Tables) -> Iterator[Drawing]:
    view = View(study, data, tables)
    yield ensembles.sample_paths(view, drawstyle="steps-post")
    yield from ensembles.moments(view)
    yield from ensembles.observables(view)
    if view.tables["summary"]["extinct_fraction"].any():
        caption = "Chance that a path has not yet died out (Kaplan-Meier)."
        persistence = view.data["persistence"]
        # Where censoring leaves only a few paths, each of them moves the curve by a lot.
        firm = persistence.where(persistence <= 0.05 * view.data["survivors"].clip(min=1))
        if view.study.replicates >= 100:
            view = replace(view, data=view.data.assign(persistence=firm))
        yield ensembles.survival(view, "persistence", "chance of persisting", caption)
    yield from shared.endings(view)
    yield from shared.long_run(view)
    if "fluctuations" in view.tables:
        measures = [
            shared.measure(
                view, "fluctuations", column, f"{column} of {view.label(name)}", variable=name
            )
            for name in view.variables[:2]
            for column in ("periodicity", "spread")
        ]
        yield from response(
            view, "fluctuations", measures, "How regularly and how widely single paths swing."
        )
