"""Variables against time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from ecosweep.engine.kind import Drawing
from ecosweep.engine.spec import Spec
from ecosweep.figures.view import Selection, View, add_legend, name_axes, panels

TIME_LABEL = "time $t$"


def state_label(view: View[Spec]) -> str:
    if len(view.variables) == 1:
        return view.label(view.variables[0])
    return "population" if {*view.variables} <= {*view.study.populations} else "value"


def fit_scale(panel: Any, states: xr.DataArray) -> None:
    """Use a logarithmic axis where one variable would otherwise flatten the others."""
    values = states.transpose("variable", ...).values.reshape(states.sizes["variable"], -1)
    tops = np.fmax.reduce(values, axis=1)
    tops = tops[tops > 0]
    if len(tops) and not (values < 0).any() and tops.max() > 300 * tops.min():
        panel.set_yscale("log")
        panel.set_ylim(max(values[values > 0].min() / 2, tops.min() / 1e4), tops.max() * 2)


def time_series(
    view: View[Spec], name: str, states: xr.DataArray, caption: str, **look: Any
) -> Drawing:
    """Draw ``states(time, variable)`` with a panel for each cell."""
    cells, states = view.selections(view.dims, 9), states.sel(variable=view.variables)
    caption += view.shown(len(cells), view.dims)
    if len(cells) == 1 and _sizes_differ(chosen := states.sel(cells[0]).load()):
        return Drawing(name, _stacked(view, chosen, look), caption)
    figure, axes = panels(len(cells), aspect=0.55 if len(cells) == 1 else 0.7)
    for panel, cell in zip(axes, cells, strict=True):
        chosen = states.sel(cell).load()
        for variable in view.variables:
            panel.plot(
                chosen["time"], chosen.sel(variable=variable), color=view.colour(variable), **look
            )
        fit_scale(panel, chosen)
        title_panel(panel, view, cell, len(cells))
    finish_series(view, axes)
    return Drawing(name, figure, caption)


def _sizes_differ(states: xr.DataArray) -> bool:
    """Whether on a shared axis some variable would look flat."""
    values = states.transpose("time", "variable").values
    lows, highs = np.fmin.reduce(values), np.fmax.reduce(values)
    return len(lows) <= 6 and bool(highs.max() - lows.min() > 12 * (highs - lows).min())


def _stacked(view: View[Spec], states: xr.DataArray, look: dict[str, Any]) -> Figure:
    figure, axes = panels(len(view.variables), 1, aspect=0.26, sharex=True)
    for panel, name in zip(axes, view.variables, strict=True):
        values = states.sel(variable=name)
        panel.plot(states["time"], values, color=view.colour(name), **look)
        panel.set(ylabel=view.label(name), xmargin=0)
        positive = values.values[values.values > 0]
        if len(positive) and not (values < 0).any() and positive.max() > 1e4 * np.median(positive):
            panel.set_yscale("log", nonpositive="mask")
    name_axes(axes, TIME_LABEL)
    return figure


def title_panel(panel: Any, view: View[Spec], cell: Selection, count: int) -> None:
    parts = view.describe(cell).split(", ")
    cut = (len(parts) + 1) // 2 if len(parts) > 2 and count > 2 else len(parts)
    panel.set_title("\n".join(filter(None, (", ".join(parts[:cut]), ", ".join(parts[cut:])))))


def finish_series(view: View[Spec], axes: Sequence[Any]) -> None:
    for panel in axes:
        panel.margins(x=0)
    name_axes(axes, TIME_LABEL, state_label(view))
    add_legend(axes[0].figure, view.variable_legend() if len(view.variables) > 1 else {})
