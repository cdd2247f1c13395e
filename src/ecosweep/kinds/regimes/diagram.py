"""The bifurcation diagram: the equilibria along one swept name."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ecosweep.arrays import Array
from ecosweep.dynamics.bifurcations import admissible
from ecosweep.dynamics.branches import match_branches
from ecosweep.dynamics.equilibria import find_equilibria, is_community
from ecosweep.dynamics.equilibria.level import linearise_on_level
from ecosweep.dynamics.equilibria.stability import NEAR_AXIS, eigenvalues
from ecosweep.engine.kind import Drawing
from ecosweep.figures.style import CATEGORY, GREEN, GREY, INK, ORANGE, WINE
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
LONGEST_LINK = 0.2  # of a variable's range: a branch may turn steeply at a fold, but not jump
ABSENCE = 0.02  # the distance that a species' absence adds, so that crossing branches keep apart


def points_in(view: View[RegimesSpec], cell: Selection) -> pd.DataFrame:
    table = view.tables["bifurcations"]
    for name, value in cell.items():
        if view.is_numeric(name):
            table = table[np.isclose(table[name].to_numpy(float), value, rtol=1e-9, atol=0)]
        else:
            table = table[table[name] == value]
    return table


def diagram(view: View[RegimesSpec], x: str) -> Drawing:
    rest = [dim for dim in view.dims if dim != x]
    cells, shown = view.selections(rest, 3), view.variables[:5]
    rows, axis = len(shown) + 1, view.data[x].values
    figure, axes = panels(rows * len(cells), len(cells) if len(cells) > 1 else 0, aspect=0.8)
    scan = spaced(axis.min(), axis.max(), 500, logarithmic=is_logarithmic(axis))
    legend: Legend = {}
    finite_time = False
    for column, cell in enumerate(cells):
        critical, group = points_in(view, cell), axes[column :: len(cells)]
        model = view.study.at(cell).model
        crowded = is_community(model)  # with hundreds of unstable branches, which hide the rest
        if crowded:
            steps, points, leading, critical = _stable_part(view, x, cell, critical)
        else:
            steps = np.union1d(scan, critical[x].to_numpy(float))
            found = find_equilibria(
                model,
                {n: np.full(len(steps), v) for n, v in view.numbers(cell).items()} | {x: steps},
            )
            points = np.where(admissible(model, found), found.points, np.nan)
            leading = found.real[0]
        finite_time |= bool(np.isinf(leading).any())
        heights = [*points[[model.variables.index(name) for name in shown]], leading]
        for which, step in _branches(points):
            sign = np.sign(leading[which, step])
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
            sort = "stable" if crowded else "isolated"
            say(group, f"no {sort} equilibrium" + "\nthat is non-negative" * model.nonnegative)
        group[-1].axhline(0, color=GREY, linewidth=0.6, zorder=0)
        _tame(group[-1], np.where(np.isnan(points[0]), np.nan, leading))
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
    ) + " Only the stable ones are drawn." * crowded
    caption += (
        " One that a threshold holds is regained in a finite time, and has no rate." * finite_time
    )
    return Drawing("bifurcations", figure, caption + view.shown(len(cells), rest))


def _stable_part(
    view: View[RegimesSpec], x: str, cell: Selection, critical: pd.DataFrame
) -> tuple[Array, Array, Array, pd.DataFrame]:
    """Return the sweep's own values and stable equilibria, as a further search would take too
    long, with their leading eigenvalues and the bifurcations at which nothing else grows."""
    model = view.study.at(cell).model
    data = view.data.sel(cell).sel(variable=model.variables).isel(eigenvalue=0).sortby(x)
    points = data["equilibria"].transpose("variable", "equilibrium", x).values
    leading = data["eigenvalue_real"].transpose("equilibrium", x).values
    states = critical.iloc[:, 1 + len(view.dims) : -1].set_axis(view.study.order, axis=1)
    values = model.values(
        {name: critical[name].to_numpy(float) for name in (x, *view.numbers(cell))}
    )
    jacobian, sizes = linearise_on_level(model, states[model.variables].to_numpy(float).T, values)
    marginal = eigenvalues(jacobian, sizes)[0][0] < NEAR_AXIS * sizes.diagonal().max(axis=1)
    return data[x].values, np.where(leading < 0, points, np.nan), leading, critical[marginal]


def _branches(points: Array) -> Iterator[tuple[Array, Array]]:
    """Yield the indices along each branch of equilibria (variables, equilibria, steps)."""
    step, which = np.nonzero(~np.isnan(points[0].T))
    if step.size:
        states = points[:, which, step].T
        features = np.hstack([states, 1 - ABSENCE * (states == 0)])
        branch = match_branches(step, features, points.shape[2:], LONGEST_LINK)
        yield from ((which[branch == each], step[branch == each]) for each in np.unique(branch))


def say(axes: list[Any], words: str) -> None:
    for panel in axes:
        panel.text(0.5, 0.5, words, ha="center", va="center", transform=panel.transAxes)
        panel.set_yticks([])


def _tame(panel: Any, rates: Any) -> None:
    """Keep slow rates readable beside fast ones."""
    sizes = np.abs(rates[np.isfinite(rates) & (rates != 0)])
    if len(sizes) and sizes.max() > 30 * np.quantile(sizes, 0.3):
        panel.set_yscale("symlog", linthresh=10 ** np.ceil(np.log10(np.quantile(sizes, 0.3))))
