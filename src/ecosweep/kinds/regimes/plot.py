from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ecosweep.arrays import Array
from ecosweep.categories import EquilibriumType, Regime
from ecosweep.dynamics.bifurcations import admissible
from ecosweep.dynamics.branches import chain, match_branches
from ecosweep.dynamics.equilibria import find_equilibria
from ecosweep.engine.kind import Drawing
from ecosweep.engine.study import Study
from ecosweep.engine.tables import Tables
from ecosweep.figures.maps import draw_categories, draw_curves, plane
from ecosweep.figures.phase_plane import draw_equilibria, draw_nullclines
from ecosweep.figures.style import CATEGORY, GREEN, GREY, INK, ORANGE, SERIES, WINE
from ecosweep.figures.view import (
    Legend,
    Selection,
    View,
    add_legend,
    is_logarithmic,
    line,
    name_axes,
    panels,
    spaced,
)
from ecosweep.kinds.regimes.spec import RegimesSpec

BIFURCATIONS: dict[str, dict[str, Any]] = {
    "hopf": {"label": "Hopf", "marker": "D", "color": INK, "linestyle": (0, (4, 2.5))},
    "fold": {"label": "fold", "marker": "s", "color": INK, "linestyle": "-"},
    "transcritical": {
        "label": "transcritical",
        "marker": "^",
        "color": WINE,
        "linestyle": (0, (1, 1)),
    },
    "pitchfork": {"label": "pitchfork", "marker": "v", "color": WINE, "linestyle": "-."},
}
BRANCHES: dict[str, dict[str, Any]] = {
    "stable": {"color": GREEN, "linewidth": 1.9, "zorder": 3},
    "neutral": {"color": CATEGORY["neutral"], "linewidth": 1.4, "zorder": 3},
    "unstable": {"color": ORANGE, "linestyle": (0, (4, 2)), "linewidth": 1.2},
}
DYING_OUT, NO_COEXISTENCE = 101, 102
LONGEST_LINK = 0.2  # of a variable's range: a branch may turn steeply at a fold, but not jump
ABSENCE = 0.02  # the distance that a species' absence adds, so that crossing branches keep apart


def plot(study: Study[RegimesSpec], data: xr.Dataset, tables: Tables) -> Iterator[Drawing]:
    view = View(study, data, tables)
    varied = view.varied(view.dims)
    if len(varied) > 1 and min(view.size(name) for name in varied[:2]) > 3:
        regimes = {int(each): each.word for each in Regime}
        caption = "The regime of coexistence in each cell, with the curves of bifurcations."
        yield _map(view, "regimes", lambda grid: grid["regime"], regimes, caption)
        types = {int(each): each.word for each in EquilibriumType if each != EquilibriumType.NONE}
        types |= {DYING_OUT: "a species dies out", NO_COEXISTENCE: "no coexistence"}
        caption = (
            "Type of the coexistence equilibrium, the most stable one where there are several."
        )
        if not view.study.model.nonnegative:
            caption = "Type of the most stable equilibrium, whatever its signs."
            types[EquilibriumType.NONE] = "no_equilibrium"
        codes = _types if view.study.model.nonnegative else _most_stable_type
        yield _map(view, "types", codes, types, caption)
    elif varied:
        yield _diagram(view, varied[0])
    else:
        yield _one_cell(view)


def _most_stable_type(grid: xr.Dataset) -> xr.DataArray:
    best = grid["eigenvalue_real"].fillna(np.inf).argmin("equilibrium")
    return grid["equilibrium_type"].isel(equilibrium=best, drop=True)


def _types(grid: xr.Dataset) -> xr.DataArray:
    on_boundary = (grid["equilibria"] >= 0).all("variable") & (grid["eigenvalue_real"] <= 0)
    others = xr.where(on_boundary, DYING_OUT, NO_COEXISTENCE)
    return grid["equilibrium_type"].where(grid["regime"] <= Regime.UNSTABLE, others)


def _points_in(view: View[RegimesSpec], cell: Selection) -> pd.DataFrame:
    table = view.tables["bifurcations"]
    for name, value in cell.items():
        table = table[np.isclose(table[name].to_numpy(float), value, rtol=1e-9, atol=0)]
    return table


def _map(
    view: View[RegimesSpec],
    name: str,
    codes: Callable[[xr.Dataset], xr.DataArray],
    words: dict[int, str],
    caption: str,
) -> Drawing:
    x, y = view.varied(view.dims)[:2]
    rest = [dim for dim in view.dims if dim not in (x, y)]
    cells = view.selections(rest, 6)
    figure, axes = panels(len(cells), aspect=0.92)
    categories = {
        code: (word.replace("_", " "), CATEGORY[word.replace("_", " ")])
        for code, word in words.items()
    }
    needed = (
        ["regime"]
        if name == "regimes"
        else ["regime", "equilibria", "equilibrium_type", "eigenvalue_real"]
    )
    leading = {"eigenvalue": 0} | ({"equilibrium": 0} if view.study.model.nonnegative else {})
    first = view.data[needed].isel(leading, drop=True, missing_dims="ignore")
    areas: Legend = {}
    lines: Legend = {}
    for panel, cell in zip(axes, cells, strict=True):
        areas |= draw_categories(panel, codes(plane(first, x, y, cell)), categories)
        for kind, points in _points_in(view, cell).groupby("type"):
            where = points[[x, y]].to_numpy(float)
            order = chain((panel.transScale + panel.transLimits).transform(where), reach=0.06)
            look: dict[str, Any] = BIFURCATIONS[kind] | {"marker": "", "linewidth": 1.2}
            if len(order) < 2 * len(where):  # lone points are where two curves cross
                panel.plot(*np.where(order[:, None] < 0, np.nan, where[order]).T, **look)
                lines[look["label"]] = line(**look)
        lines |= draw_curves(panel, view, x, y, cell)
        panel.set_title(view.describe(cell))
    name_axes(axes, view.label(x), view.label(y))
    add_legend(figure, areas | lines)
    return Drawing(name, figure, caption + view.shown(len(cells), rest).replace("cells", "maps"))


def _diagram(view: View[RegimesSpec], x: str) -> Drawing:
    model, rest = view.study.model, [dim for dim in view.dims if dim != x]
    cells, shown = view.selections(rest, 3), view.variables[:5]
    rows, axis = len(shown) + 1, view.data[x].values
    figure, axes = panels(rows * len(cells), len(cells) if len(cells) > 1 else 0, aspect=0.8)
    scan = spaced(axis.min(), axis.max(), 500, logarithmic=is_logarithmic(axis))
    legend: Legend = {}
    for column, cell in enumerate(cells):
        critical, group = _points_in(view, cell), axes[column :: len(cells)]
        steps = np.union1d(scan, critical[x].to_numpy(float))
        found = find_equilibria(
            model, {n: np.full(len(steps), v) for n, v in cell.items()} | {x: steps}
        )
        points = np.where(admissible(model, found), found.points, np.nan)
        heights = [*points[[model.variables.index(name) for name in shown]], found.real[0]]
        for which, step in _branches(points):
            sign = np.sign(found.real[0, which, step])
            for (words, look), value in zip(BRANCHES.items(), (-1, 0, 1), strict=True):
                # Each stretch reaches to its neighbour, so that a branch has no gaps.
                inside = (
                    (sign[1:] == value) & (sign[:-1] == value)
                    if not value
                    else np.sign(sign[1:] + sign[:-1]) == value
                )
                drawn = np.append(inside, False) | np.append(False, inside)
                if drawn.any():
                    legend[words] = line(**look)
                    for panel, height in zip(group, heights, strict=True):
                        panel.plot(
                            steps[step], np.where(drawn, height[which, step], np.nan), **look
                        )
        for kind, rows_of_kind in critical.groupby("type"):
            look = BIFURCATIONS[kind] | {"linestyle": "none", "zorder": 5, "markersize": 5}
            states = rows_of_kind.iloc[:, 1 + len(view.dims) : -1].set_axis(
                view.study.order, axis=1
            )
            for panel, height in zip(group, [*(states[n] for n in shown), []], strict=True):
                panel.plot(rows_of_kind[x][: len(height)], height, **look)
            legend[look["label"]] = line(**look)
        if np.isnan(points).all():
            _say(group, "no isolated equilibrium" + "\nthat is non-negative" * model.nonnegative)
        group[-1].axhline(0, color=GREY, linewidth=0.6, zorder=0)
        _tame(group[-1], np.where(np.isnan(points[0]), np.nan, found.real[0]))
        group[0].set_title(view.describe(cell))
        for panel, label in zip(
            group, [*map(view.label, shown), "leading eigenvalue, real part"], strict=True
        ):
            panel.set(
                ylabel="" if column else label, xscale="log" if is_logarithmic(axis) else "linear"
            )
            panel.set_xlim(scan[0], scan[-1])
    name_axes(axes, view.label(x))
    add_legend(figure, legend)
    caption = (
        "The non-negative equilibria and their bifurcations, and how fast each is left or regained."
    )
    return Drawing("bifurcations", figure, caption + view.shown(len(cells), rest))


def _branches(points: Array) -> Iterator[tuple[Array, Array]]:
    """Yield the indices along each branch of equilibria (variables, equilibria, steps)."""
    step, which = np.nonzero(~np.isnan(points[0].T))
    if step.size:
        states = points[:, which, step].T
        features = np.hstack([states, 1 - ABSENCE * (states == 0)])
        branch = match_branches(step, features, points.shape[2:], LONGEST_LINK)
        yield from ((which[branch == each], step[branch == each]) for each in np.unique(branch))


def _say(axes: list[Any], words: str) -> None:
    for panel in axes:
        panel.text(0.5, 0.5, words, ha="center", va="center", transform=panel.transAxes)
        panel.set_yticks([])


def _tame(panel: Any, rates: Any) -> None:
    """Keep slow rates readable beside fast ones."""
    sizes = np.abs(rates[np.isfinite(rates) & (rates != 0)])
    if len(sizes) and sizes.max() > 30 * np.quantile(sizes, 0.3):
        panel.set_yscale("symlog", linthresh=10 ** np.ceil(np.log10(np.quantile(sizes, 0.3))))


def _one_cell(view: View[RegimesSpec]) -> Drawing:
    cell, planar = view.selections(view.dims, 1)[0], len(view.variables) > 1
    figure, axes = panels(1 + planar, aspect=0.85)
    chosen, legend = view.data.sel(cell).load(), {}
    for number in np.flatnonzero(chosen["equilibrium_type"] != EquilibriumType.NONE)[: len(SERIES)]:
        one = chosen.isel(equilibrium=number)
        look = {"marker": "o", "linestyle": "none", "color": SERIES[number], "alpha": 0.8}
        axes[-1].plot(one["eigenvalue_real"], one["eigenvalue_imag"], **look)
        legend[f"({', '.join(f'{value:.3g}' for value in one['equilibria'].values)})"] = line(
            **look
        )
    if not legend:
        _say(axes[-1:], "no equilibrium")
    axes[-1].axvline(0, color=GREY, linewidth=0.6, zorder=0)
    axes[-1].set(xlabel="eigenvalue, real part", ylabel="imaginary part")
    if planar:
        x, y = view.preferred(view.variables)[:2]
        sizes = abs(chosen["equilibria"].sel(variable=[x, y])).fillna(0).max("equilibrium").values
        corner = 1.3 * np.where(sizes > 0, sizes, 1)
        axes[0].plot(
            *np.array([0 * corner if view.study.model.nonnegative else -corner, corner]).T, lw=0
        )
        legend |= draw_equilibria(axes[0], view, cell, x, y, reach=0)
        if len(view.variables) == 2:
            legend |= draw_nullclines(axes[0], view, cell, x, y)
        axes[0].set(xlabel=view.label(x), ylabel=view.label(y))
    add_legend(figure, legend)
    return Drawing("equilibria", figure, "The equilibria, and the eigenvalues of each.")
