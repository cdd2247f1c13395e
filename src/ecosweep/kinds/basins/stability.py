"""Basin stability against the parameters: the share of the starts, and the smallest shock."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from ecosweep.categories import Fate
from ecosweep.engine.kind import Drawing
from ecosweep.figures.response import Gap, Measure, response
from ecosweep.figures.series import title_panel
from ecosweep.figures.style import INK, PALE, RED
from ecosweep.figures.view import Legend, View, add_legend, is_logarithmic, line, name_axes, panels
from ecosweep.kinds.basins.spec import BasinsSpec

Categories = dict[int, tuple[str, str]]  # words and colour, by the codes of `outcome_codes`


def _by_outcome(
    view: View[BasinsSpec], dims: list[str], column: str, absent: float
) -> dict[int, xr.DataArray]:
    table, found = view.tables["summary"], {}
    fates = table["fate"].map({fate.word: -fate for fate in Fate})
    codes = table["attractor"].where(table["attractor"] > 0, fates).to_numpy()
    places = [view.data.indexes[name].get_indexer(table[name]) for name in dims]
    for code in sorted(set(codes), key=lambda code: (code < 0, abs(code))):
        values = np.full([view.size(name) for name in dims], absent)
        values[tuple(place[codes == code] for place in places)] = table[column][codes == code]
        found[code] = xr.DataArray(values, {name: view.data[name] for name in dims}, dims)
    return found


def stability_maps(
    view: View[BasinsSpec], dims: list[str], categories: Categories
) -> Iterator[Drawing]:
    fractions = _by_outcome(view, dims, "fraction", np.nan)
    shocks = _by_outcome(view, dims, "minimal_shock", np.nan)
    shown = [code for code in fractions if code > 0] or list(fractions)
    shown.sort(key=lambda code: -float(fractions[code].sum()))
    shares, smallest = [], []
    for code in shown[: 2 if len(dims) > 2 else 4]:
        words, share, shock = categories[code][0], fractions[code], shocks[code]
        absent = Gap("no start ends there", PALE, share.isnull())
        safe = Gap("no shock was found to be enough", RED, share.notnull() & ~np.isfinite(shock))
        label = f"share to {words}"
        shares.append(Measure(label, share, limits=(0, 1), mark_top=True, gaps=[absent]))
        smallest.append(Measure(f"smallest shock from {words}", shock, gaps=[absent, safe]))
    caption = "Share of the starts that reach the attractor. Below 1, it is only metastable."
    yield from response(view, "fractions", shares, caption)
    caption = "Length of the smallest displacement found that leaves the basin."
    yield from response(view, "shocks", smallest, caption)


def stability_curves(view: View[BasinsSpec], dims: list[str], categories: Categories) -> Drawing:
    x = view.varied(dims)[0]
    rest = [name for name in dims if name != x]
    cells = view.selections(rest, 3)
    fractions = _by_outcome(view, dims, "fraction", 0.0)
    errors = _by_outcome(view, dims, "fraction_stderr", 0.0)
    shocks = _by_outcome(view, dims, "minimal_shock", np.nan)
    rows = 1 + any(np.isfinite(shock).any() for shock in shocks.values())
    columns = len(cells) if len(cells) > 1 else rows
    figure, axes = panels(rows * len(cells), columns, aspect=0.78, sharex=True)
    legend: Legend = {}
    for column, cell in enumerate(cells):
        group = axes[column :: len(cells)]
        for code in fractions:
            measures = fractions[code], errors[code], shocks[code]
            share, error, shock = (each.sel(cell).sortby(x) for each in measures)
            colour = INK if code == -Fate.EXTINCT else categories[code][1]
            marker = "o" if share.size <= 40 else ""
            look: dict[str, Any] = {"color": colour, "marker": marker, "markersize": 2.5}
            band = share - error, share + error
            group[0].fill_between(share[x], *band, color=colour, alpha=0.25, lw=0)
            for panel, height in zip(group, (share, shock), strict=False):
                panel.plot(share[x], height.where(np.isfinite(height)), **look)
            legend[categories[code][0]] = line(**look)
        group[-1].set_ylim(bottom=0)
        scale = "log" if is_logarithmic(view.data[x].values) else "linear"
        group[0].set(ylim=(-0.03, 1.03), xscale=scale)
        title_panel(group[0], view, cell, len(cells))
    labels = "share of the starts", "smallest shock"
    for panel, label in zip(axes[:: len(cells)], labels, strict=False):
        panel.set_ylabel(label)
    name_axes(axes, view.label(x))
    add_legend(figure, legend)
    caption = "Share of the starts with each fate, with a band of one standard error"
    caption += ", and the smallest displacement found that leaves each basin." if rows > 1 else "."
    return Drawing("fractions", figure, caption + view.shown(len(cells), rest))
