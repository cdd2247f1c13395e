from collections.abc import Callable, Iterator
from functools import partial

import matplotlib as mpl
import numpy as np
import xarray as xr

from ecosweep.arrays import free_name
from ecosweep.categories import EquilibriumType, Regime
from ecosweep.engine.kind import Drawing
from ecosweep.engine.study import Study
from ecosweep.engine.tables import Tables
from ecosweep.figures.maps import draw_categories, draw_curves, draw_map, plane
from ecosweep.figures.phase_plane import draw_equilibria, draw_nullclines
from ecosweep.figures.style import AREAS, CATEGORY, GREY, PALE, SERIES
from ecosweep.figures.view import (
    Legend,
    Selection,
    View,
    add_legend,
    line,
    name_axes,
    panels,
    plain,
)
from ecosweep.kinds.regimes.communities import NOBODY, communities
from ecosweep.kinds.regimes.diagram import diagram, say
from ecosweep.kinds.regimes.marks import rows_in
from ecosweep.kinds.regimes.overlays import draw_bifurcations
from ecosweep.kinds.regimes.spec import RegimesSpec

DYING_OUT, NO_COEXISTENCE = 101, 102


def plot(study: Study[RegimesSpec], data: xr.Dataset, tables: Tables) -> Iterator[Drawing]:
    view = View(study, data, tables)
    varied = view.varied(view.dims)
    if len(varied) > 1 and min(view.size(name) for name in varied[:2]) > 3:
        regimes = {int(each): each.word for each in Regime}
        regimes[Regime.NON_PHYSICAL] = "no positive equilibrium"
        caption = "The regime of coexistence in each cell, with the curves of bifurcations."
        yield _map(view, "regimes", partial(_regimes, study), regimes, caption)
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
        if len(tables.get("communities", ())) > 1:
            yield _community_map(view)
        if len(rows_in(view, "cycles", {})):
            yield _cycle_maps(view)
    elif varied:
        yield diagram(view, varied[0])
    else:
        yield _one_cell(view)


def _regimes(study: Study[RegimesSpec], grid: xr.Dataset) -> xr.DataArray:
    """`regime` asks that every variable be positive. The map asks it of the populations alone."""
    if study.populations == study.order:
        return grid["regime"]
    coexist = (grid["equilibria"].sel(variable=study.populations) > 0).all("variable")
    leading = grid["eigenvalue_real"].where(coexist).min("equilibrium")
    return grid["regime"].where(leading.isnull(), Regime.NEUTRAL + np.sign(leading)).astype(int)


def _most_stable_type(grid: xr.Dataset) -> xr.DataArray:
    best = grid["eigenvalue_real"].fillna(np.inf).argmin("equilibrium")
    return grid["equilibrium_type"].isel(equilibrium=best, drop=True)


def _types(grid: xr.Dataset) -> xr.DataArray:
    on_boundary = (grid["equilibria"] >= 0).all("variable") & (grid["eigenvalue_real"] <= 0)
    others = xr.where(on_boundary, DYING_OUT, NO_COEXISTENCE)
    return grid["equilibrium_type"].where(grid["regime"] <= Regime.UNSTABLE, others)


def _map(
    view: View[RegimesSpec],
    name: str,
    codes: Callable[[xr.Dataset], xr.DataArray],
    words: dict[int, str],
    caption: str,
) -> Drawing:
    x, y, cells, note = _planes(view, 6)
    figure, axes = panels(len(cells), aspect=0.92)
    categories = {
        code: (word.replace("_", " "), CATEGORY[word.replace("_", " ")])
        for code, word in words.items()
    }
    needed = ["regime"]
    if name != "regimes" or not view.study.model.nonnegative:
        needed += ["equilibria", "equilibrium_type", "eigenvalue_real"]
    leading = {"eigenvalue": 0} | ({"equilibrium": 0} if view.study.model.nonnegative else {})
    first = view.data[needed].isel(leading, drop=True, missing_dims="ignore")
    areas: Legend = {}
    lines: Legend = {}
    for panel, cell in zip(axes, cells, strict=True):
        areas |= draw_categories(panel, codes(plane(first, x, y, cell)), categories)
        lines |= draw_bifurcations(panel, view, x, y, cell)
        lines |= draw_curves(panel, view, x, y, cell)
        panel.set_title(view.describe(cell))
    name_axes(axes, view.label(x), view.label(y))
    add_legend(figure, areas | lines)
    return Drawing(name, figure, caption + note)


def _planes(view: View[RegimesSpec], most: int) -> tuple[str, str, list[Selection], str]:
    """Return the axes, the cells that get a map each, and what the caption must say of those."""
    x, y = view.varied(view.dims)[:2]
    rest = [dim for dim in view.dims if dim not in (x, y)]
    cells = view.selections(rest, most)
    return x, y, cells, view.shown(len(cells), rest).replace("cells", "maps")


def _community_map(view: View[RegimesSpec]) -> Drawing:
    x, y, cells, note = _planes(view, 6)
    figure, axes = panels(len(cells), aspect=0.92)
    listed = list(
        view.tables["communities"][["community", "stable_states"]].itertuples(
            index=False, name=None
        )
    )
    special = {(NOBODY, 0): ("no stable equilibrium", PALE), (NOBODY, 1): ("all die out", GREY)}
    living = [sort for sort in listed if sort not in special]
    looks = {sort: (plain(sort[0]), colour) for sort, colour in zip(living, AREAS, strict=False)}
    areas: Legend = {}
    lines: Legend = {}
    for panel, cell in zip(axes, cells, strict=True):
        grid = plane(view.data[["equilibria", "eigenvalue_real"]], x, y, cell)
        codes, sorts = communities(grid, view.study.populations)
        categories = {
            code: (looks | special).get(sort, ("others", "white"))
            for code, sort in enumerate(sorts)
        }
        areas |= draw_categories(panel, xr.DataArray(codes, [grid[y], grid[x]]), categories)
        lines |= draw_bifurcations(panel, view, x, y, cell)
        panel.set_title(view.describe(cell))
    name_axes(axes, view.label(x), view.label(y))
    add_legend(figure, areas | lines)
    caption = "The species that are present at a stable equilibrium. Some cells have several."
    return Drawing("communities", figure, caption + note)


def _cycle_maps(view: View[RegimesSpec]) -> Drawing:
    x, y, cells, note = _planes(view, 3)
    figure, axes = panels(2 * len(cells), len(cells) if cells[1:] else 2, aspect=0.85)
    ours = {
        name: free_name(name, view.dims)
        for name in ("variable", "stable", "period", "minimum", "maximum")
    }
    name = view.variables[0]
    legend: Legend = {}
    for column, cell in enumerate(cells):
        rows = rows_in(view, "cycles", cell)
        rows = rows[rows[ours["stable"]] & (rows[ours["variable"]] == name)]
        rows = rows.assign(**{"@range": rows[ours["maximum"]] - rows[ours["minimum"]]})
        widest = rows.sort_values("@range").drop_duplicates([y, x], keep="last").set_index([y, x])
        labels = {ours["period"]: "period", "@range": f"range of {view.label(name)}"}
        for panel, measure in zip(axes[column :: len(cells)], labels, strict=True):
            axis = {each: np.sort(view.data[each].values) for each in (y, x)}
            grid = xr.DataArray(widest[measure].unstack().reindex(index=axis[y], columns=axis[x]))
            wide = measure != "@range" and grid.max() > 8 * grid.min()
            palette = mpl.colormaps["viridis"].with_extremes(bad=PALE)
            image = draw_map(
                panel, grid.astype(float), cmap=palette, norm="log" if wide else "linear"
            )
            figure.colorbar(image, ax=panel, label=labels[measure], aspect=25, pad=0.03)
            legend |= draw_bifurcations(panel, view, x, y, cell)
            panel.set_title(view.describe(cell))
    name_axes(axes, view.label(x), view.label(y))
    add_legend(figure, legend)
    caption = "The stable cycle, the widest where there are several. Pale grey cells have none."
    return Drawing("cycles", figure, caption + note)


def _one_cell(view: View[RegimesSpec]) -> Drawing:
    cell, planar = view.selections(view.dims, 1)[0], len(view.variables) > 1
    planar &= not view.study.model.season  # whose fixed points have no nullclines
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
        say(axes[-1:], "no equilibrium")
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
        if len(view.all_variables) == 2:
            legend |= draw_nullclines(axes[0], view, cell, x, y)
        axes[0].set(xlabel=view.label(x), ylabel=view.label(y))
    add_legend(figure, legend)
    return Drawing("equilibria", figure, "The equilibria, and the eigenvalues of each.")
