"""What a panel of two variables shows of the model: nullclines, equilibria and jumps."""

from typing import Any

import numpy as np
import xarray as xr

from ecosweep.arrays import Array
from ecosweep.dynamics.equilibria import find_equilibria
from ecosweep.engine.spec import Spec
from ecosweep.figures.style import INK
from ecosweep.figures.view import Selection, View, line
from ecosweep.model.calculus import at_states
from ecosweep.model.functions import TIME
from ecosweep.model.model import Model, names_in
from ecosweep.model.program import evaluate

_MARKS = {
    "stable equilibrium": {"markerfacecolor": INK},
    "neutral equilibrium": {
        "markerfacecolor": INK,
        "fillstyle": "left",
        "markerfacecoloralt": "white",
    },
    "unstable equilibrium": {"markerfacecolor": "white"},
}


def _mark(words: str) -> dict[str, Any]:
    return {"marker": "o", "linestyle": "none", "color": INK, "markersize": 5.5, **_MARKS[words]}


def draw_equilibria(
    panel: Any, view: View[Spec], cell: Selection, x: str, y: str, *, reach: float
) -> dict[str, Any]:
    """Widen the panel by up to ``reach`` times its size to take in the equilibria, and return the
    entries for the legend."""
    model, cell = view.study.at(cell).model, view.numbers(cell)
    # A panel that spans many starts has no one level of the conserved totals.
    on_level = names_in(model.start.values()) <= {*model.parameters, *cell}
    found = find_equilibria(model, {name: np.array([x]) for name, x in cell.items()}, on_level)
    points = found.points[[model.variables.index(x), model.variables.index(y)], :, 0]
    limits = np.array([panel.get_xlim(), panel.get_ylim()])
    with np.errstate(invalid="ignore"):
        margin = reach * np.diff(limits)
    near = ((points >= limits[:, :1] - margin) & (points <= limits[:, 1:] + margin)).all(axis=0)
    near &= model.admits(found.points[:, :, 0])
    entries, leading = {}, found.real[0, :, 0]
    for words, chosen in zip(_MARKS, (leading < 0, leading == 0, ~(leading <= 0)), strict=True):
        if (chosen & near).any():
            panel.plot(*points[:, chosen & near], zorder=6, **_mark(words))
            entries[words] = line(**_mark(words))
    return entries


def jumps_in(model: Model, cell: Selection, states: xr.DataArray, names: list[str]) -> Array:
    """Return the points of a path after which a season ends, or from which the rates of ``names``
    cannot have taken it to the next."""
    times, values = states["time"].values, model.values(cell)
    if model.season:
        seasons = times / evaluate([model.season.length], values)[0]
        return np.flatnonzero(np.diff(np.floor(seasons * (1 + 1e-12))))
    path, there = states.sel(variable=model.variables).values.T, values | {TIME.name: times}
    with np.errstate(all="ignore"):
        rates = at_states(model, [model.equations[name] for name in names], path, there).T
        moves = np.diff(states.sel(variable=names).values, axis=0) / np.diff(times)[:, None]
    slack = np.abs(rates[1:]) + np.abs(rates[:-1]) + np.nanmedian(np.abs(rates), axis=0)
    return np.flatnonzero((np.abs(moves - (rates[1:] + rates[:-1]) / 2) > slack).any(axis=1))


def draw_nullclines(
    panel: Any, view: View[Spec], cell: Selection, x: str, y: str
) -> dict[str, Any]:
    model, cell = view.study.at(cell).model, view.numbers(cell)
    limits, entries = (panel.get_xlim(), panel.get_ylim()), {}
    # From just inside the axes, which are nullclines too in most models but say nothing.
    lows = [
        low if name in model.signed else max(low, 1e-6 * high)
        for name, (low, high) in zip((x, y), limits, strict=True)
    ]
    axes = [np.linspace(low, high, 200) for low, (_, high) in zip(lows, limits, strict=True)]
    grids = dict(zip((x, y), np.meshgrid(*axes), strict=True))
    states = np.array([grids[name] for name in model.variables])
    values = {name: column[0] for name, column in model.values(cell).items()}
    for name in (x, y):
        rate = np.ma.masked_invalid(at_states(model, [model.equations[name]], states, values)[0])
        if rate.min() < 0 < rate.max():
            dashes, colour = (0, (4, 2)), view.colour(name)
            panel.contour(
                *axes, rate, [0], colors=colour, linewidths=0.9, linestyles=[dashes], zorder=1
            )
            entries[f"{view.symbol(name)} nullcline"] = line(color=colour, lw=0.9, linestyle=dashes)
    panel.set(xlim=limits[0], ylim=limits[1])
    return entries
