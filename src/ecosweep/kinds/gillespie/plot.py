from collections.abc import Iterator
from dataclasses import replace

import xarray as xr

from ecosweep.engine.kind import Drawing
from ecosweep.engine.study import Study
from ecosweep.engine.tables import Tables
from ecosweep.figures import ensembles
from ecosweep.figures.response import Measure, response
from ecosweep.figures.view import View
from ecosweep.kinds.gillespie.spec import GillespieSpec


def plot(study: Study[GillespieSpec], data: xr.Dataset, tables: Tables) -> Iterator[Drawing]:
    view = View(study, data, tables)
    yield ensembles.sample_paths(view, drawstyle="steps-post")
    yield ensembles.moments(view)
    yield from ensembles.observables(view)
    if view.tables["summary"]["extinct_fraction"].any():
        caption = "Chance that a path has not yet died out (Kaplan-Meier)."
        persistence = view.data["persistence"]
        # Where censoring leaves only a few paths, each of them moves the curve by a lot.
        firm = persistence.where(persistence <= 0.05 * view.data["survivors"].clip(min=1))
        if view.study.replicates >= 100:
            view = replace(view, data=view.data.assign(persistence=firm))
        yield ensembles.survival(view, "persistence", "chance of persisting", caption)
        measures = [
            replace(
                _measure(view, "summary", "extinct_fraction", "share that dies out"), limits=(0, 1)
            ),
            _measure(view, "summary", "mean_extinction_time", "mean time to extinction"),
        ]
        caption = "Extinctions within the run. Where some paths persist, the mean is a lower bound."
        yield from response(view, "extinction", measures, caption)
    if "fluctuations" in view.tables:
        measures = [
            _measure(
                view,
                "fluctuations",
                column,
                f"{column.replace('_', ' ')} of {view.label(name)}",
                name,
            )
            for name in view.variables[:2]
            for column in ("periodicity", "spread")
        ]
        yield from response(
            view, "fluctuations", measures, "How regularly and how widely single paths swing."
        )


def _measure(
    view: View[GillespieSpec], table: str, column: str, label: str, variable: str = ""
) -> Measure:
    index = {"variable": variable} if variable else {}
    arrays = (
        view.by_cell(table, column + end, *index).sel(index, drop=True) for end in ("", "_stderr")
    )
    return Measure(label, next(arrays), next(arrays))
