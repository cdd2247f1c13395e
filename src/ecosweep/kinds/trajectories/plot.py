from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from ecosweep.engine.kind import Drawing
from ecosweep.engine.study import Study
from ecosweep.engine.tables import Tables
from ecosweep.figures.ensembles import curves
from ecosweep.figures.overlay import Overlay
from ecosweep.figures.phase_plane import draw_equilibria, draw_jumping_path, draw_nullclines
from ecosweep.figures.response import Measure, response
from ecosweep.figures.series import time_series, title_panel
from ecosweep.figures.style import INK, WINE
from ecosweep.figures.view import Legend, View, add_legend, line, name_axes, panels
from ecosweep.kinds.deterministic.plot import long_run_figure
from ecosweep.kinds.trajectories.spec import TrajectoriesSpec
from ecosweep.model.features import Feature

# With more variables, equilibria are many, slow to find, and say little once projected.
MOST_PROJECTED = 4
MOST_OBSERVABLES = 6
START = {"marker": "s", "linestyle": "none", "markersize": 3.5}
COLLAPSE = {"marker": "x", "linestyle": "none", "markersize": 6, "color": WINE, "zorder": 7}


def plot(study: Study[TrajectoriesSpec], data: xr.Dataset, tables: Tables) -> Iterator[Drawing]:
    view = View(study, data, tables)
    caption = "Each variable against time. A curve stops where its path collapses."
    yield time_series(view, "time_series", view.data["state"], caption, linewidth=1.0)
    for name in sorted(study.observables)[:MOST_OBSERVABLES]:
        caption = f"The observable {name} against time."
        yield curves(view, f"observable_{name}", view.label(name), caption, (name, None, None))
    if len(view.variables) > 1:
        yield _phase_portraits(view)
    if any(view.size(name) > 4 for name in view.dims):
        first = view.data.sel(variable=view.variables[0], drop=True)
        measures = [
            Measure(
                f"mean {view.label(name)}", view.data["mean"].sel(variable=name, drop=True).load()
            )
            for name in view.variables[:3]
        ]
        measures.append(
            Measure(f"period of {view.symbol(view.variables[0])}", first["period"].load())
        )
        yield from response(view, "measures", measures, "Means over time, and the period.")
    if study.spec.transient:
        yield from long_run_figure(view)


def _phase_portraits(view: View[TrajectoriesSpec]) -> Drawing:
    study, (x, y) = view.study, view.preferred(view.variables)[:2]
    models = [study.at(each.labels).model for each in study.variants] or [study.model]
    felt = {name for model in models for name in model.parameters_behind(model.dynamics)}
    dynamic = [name for name in view.dims if name in felt or name in study.definitions_swept]
    # Paths that differ only in their start share a panel.
    overlay = Overlay(view, [name for name in view.dims if name not in dynamic], most_panels=6)
    cells = view.selections(dynamic, 9)
    figure, axes = panels(len(cells), aspect=0.85)
    # A line would join the states on either side of a reset, as if the path went that way.
    look: dict[str, Any] = (
        {"marker": ".", "ls": "none", "ms": 2} if models[0].season else {"lw": 0.7}
    )
    legend: Legend = {"start": line(color=INK, **START)}
    for panel, cell in zip(axes, cells, strict=True):
        paths = [each for other in overlay.panels for each in overlay.series(cell | other)]
        for selection, _ in paths:
            chosen = (
                view.data[["state", "final", "end_time"]].sel(selection).sel(variable=[x, y]).load()
            )
            states = chosen["state"].dropna("time").values
            points = np.vstack([states, chosen["final"].values])
            if models[0].events and not models[0].season:
                legend |= draw_jumping_path(panel, view, selection, points, [x, y])
            else:
                panel.plot(*points.T, color=INK, **look)
            panel.plot(*states[:1].T, color=INK, **START)
            if len(states) < view.size("time"):
                panel.plot(*chosen["final"].values, **COLLAPSE)
                legend["end of a path"] = line(**COLLAPSE)
        model = study.at(cell).model
        has_equilibria = not (model.driven or Feature.STAIRS in model.features)
        if has_equilibria and len(view.all_variables) <= MOST_PROJECTED:
            legend |= draw_equilibria(panel, view, paths[0][0], x, y, reach=0.3)
            if len(view.all_variables) == 2:
                legend |= draw_nullclines(panel, view, paths[0][0], x, y)
        title_panel(panel, view, cell, len(cells))
    name_axes(axes, view.label(x), view.label(y))
    add_legend(figure, legend)
    caption = "Paths in the phase plane" + (", projected." if len(view.all_variables) > 2 else ".")
    return Drawing("phase_portrait", figure, caption + view.shown(len(cells), dynamic))
