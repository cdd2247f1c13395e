"""What a panel of two variables shows of the model: nullclines, equilibria and jumps."""

from typing import Any

import numpy as np

from ecosweep.arrays import Array
from ecosweep.dynamics.equilibria import find_equilibria
from ecosweep.engine.spec import Spec
from ecosweep.figures.style import GREY, INK
from ecosweep.figures.view import Selection, View, line
from ecosweep.model.calculus import at_states
from ecosweep.model.functions import TIME
from ecosweep.model.model import names_in

_MARKS = {
    "stable equilibrium": {"markerfacecolor": INK},
    "neutral equilibrium": {
        "markerfacecolor": INK,
        "fillstyle": "left",
        "markerfacecoloralt": "white",
    },
    "unstable equilibrium": {"markerfacecolor": "white"},
}
_JUMP = {"color": GREY, "linewidth": 0.7, "linestyle": ":"}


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


def draw_jumping_path(
    panel: Any, view: View[Spec], cell: Selection, points: Array, names: list[str]
) -> dict[str, Any]:
    """Join the saved ``points`` of two variables, with dots wherever the rates cannot have taken
    the path from one to the next."""
    model = view.study.at(cell).model
    path = view.data["state"].sel(cell).sel(variable=model.variables).dropna("time")
    values = model.values(view.numbers(cell)) | {TIME.name: path["time"].values}
    rates = at_states(model, [model.equations[name] for name in names], path.values.T, values).T
    moves = np.diff(points[: len(rates)], axis=0) / np.diff(path["time"])[:, None]
    slack = np.abs(rates[1:]) + np.abs(rates[:-1]) + np.nanmedian(np.abs(rates), axis=0)
    jumps = np.flatnonzero((np.abs(moves - (rates[1:] + rates[:-1]) / 2) > slack).any(axis=1))
    panel.plot(*np.insert(points, jumps + 1, np.nan, axis=0).T, color=INK, lw=0.7)
    ends = np.stack([points[jumps], points[jumps + 1], np.nan * points[jumps]], axis=1)
    panel.plot(*ends.reshape(-1, 2).T, **_JUMP)
    return {"jump": line(**_JUMP)} if jumps.size else {}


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
