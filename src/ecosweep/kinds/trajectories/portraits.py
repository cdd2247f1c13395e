"""Paths in the plane of two variables."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ecosweep.arrays import Array
from ecosweep.engine.kind import Drawing
from ecosweep.figures.endings import Path, mark_ending
from ecosweep.figures.flow import draw_arrows, draw_field
from ecosweep.figures.overlay import Overlay
from ecosweep.figures.phase_plane import draw_equilibria, draw_nullclines, jumps_in
from ecosweep.figures.series import DOTS, title_panel
from ecosweep.figures.style import GREY, INK
from ecosweep.figures.view import Legend, Selection, View, add_legend, line, name_axes, panels
from ecosweep.kinds.trajectories.refining import corners, solve_again
from ecosweep.kinds.trajectories.spec import TrajectoriesSpec
from ecosweep.model.features import Feature
from ecosweep.model.model import Model

# With more variables, equilibria are many, slow to find, and say little once projected.
MOST_PROJECTED = 4
FIRST_SHARES = (1 / 16, 1 / 256, 1 / 4096)  # of a path with too many laps to be drawn whole
FEW_CORNERS = 20  # as from a fast start or a collapse. More come from chords across each lap.
ESCAPE = 10  # times the largest that a path was before its last climb
EDGE = 0.01  # of the panel
START: dict[str, Any] = {"marker": "s", "linestyle": "none", "markersize": 3.5, "color": INK}
JUMP: dict[str, Any] = {"color": INK, "linewidth": 1.0, "linestyle": (0, (1, 2))}


def phase_portraits(
    view: View[TrajectoriesSpec], path_of: Callable[[Selection], Path]
) -> list[Drawing]:
    """Return one drawing, or none if it would show only two edges of its panels."""
    study, (x, y) = view.study, view.preferred(view.variables)[:2]
    models = [study.at(each.labels).model for each in study.variants] or [study.model]
    felt = {name for model in models for name in model.parameters_behind(model.dynamics)}
    dynamic = [name for name in view.dims if name in felt or name in study.definitions_swept]
    # Paths that differ only in their start share a panel.
    overlay = Overlay(view, [name for name in view.dims if name not in dynamic], most_panels=6)
    cells = view.selections(dynamic, 9)
    figure, axes = panels(len(cells), aspect=0.85)
    legend: Legend = {"start": line(**START)}
    telling = False
    for panel, cell in zip(axes, cells, strict=True):
        starts = [each for other in overlay.panels for each, _ in overlay.series(cell | other)]
        paths = [path_of(start) for start in starts]
        curves = [
            _draw_path(panel, view, start, path, legend)
            for start, path in zip(starts, paths, strict=True)
        ]
        model = study.at(cell).model
        has_equilibria = not (model.driven or Feature.STAIRS in model.features)
        if has_equilibria and len(study.order) <= MOST_PROJECTED:
            legend |= draw_equilibria(panel, view, starts[0], x, y, reach=0.3)
            if len(study.order) == 2:
                legend |= draw_nullclines(panel, view, starts[0], x, y)
        legend |= (field := draw_field(panel, view, starts[0], x, y))
        for curve in curves:
            draw_arrows(panel, curve)
        title_panel(panel, view, cell, len(cells))
        points = np.vstack([path.states.sel(variable=[x, y]) for path in paths])
        telling |= bool(field) or _leaves_the_edges(points)
    name_axes(axes, view.label(x), view.label(y))
    add_legend(figure, legend)
    caption = "Paths in the phase plane" + (", projected." if len(study.order) > 2 else ".")
    caption += view.shown(len(cells), dynamic) + overlay.note.replace("cells", "starts")
    return [Drawing("phase_portrait", figure, caption)] if telling else []


def _leaves_the_edges(points: Array) -> bool:
    """It does not if a variable is constant, or if each is large only while the other is not."""
    above = points - points.min(axis=0) > EDGE * np.ptp(points, axis=0)
    return bool(above.all(axis=1).any())


def _draw_path(
    panel: Any, view: View[TrajectoriesSpec], cell: Selection, path: Path, legend: Legend
) -> Array:
    """Add to the ``legend``, and return the points that were joined, with NaN at each jump."""
    names = view.preferred(view.variables)[:2]
    path = _before_escape(path) if path.ending == "unbounded" else path
    model, points = view.study.at(cell).model, path.states.sel(variable=names).values
    panel.plot(*points[:1].T, zorder=5, **START)
    legend |= mark_ending(panel, path.ending, *points.T)
    if not model.flows:
        panel.plot(*points.T, color=INK, **DOTS)
        return points[:0]
    if _is_braided(model, path, names):
        panel.plot(*points.T, color=GREY, **DOTS)
        legend["states too far apart to join"] = line(color=GREY, **DOTS | {"markersize": 5})
        stretches = filter(None, (solve_again(view, cell, path, share) for share in FIRST_SHARES))
        if not (first := next((s for s in stretches if not _is_braided(model, s, names)), None)):
            return points[:0]
        path, points = first, first.states.sel(variable=names).values
    if model.jumps:
        jumps = jumps_in(model, view.numbers(cell), path.states, names)
        ends = np.stack([points[jumps], points[jumps + 1], np.nan * points[jumps]], axis=1)
        panel.plot(*ends.reshape(-1, 2).T, **JUMP)
        legend |= {"jump": line(**JUMP)} if jumps.size else {}
        points = np.insert(points, jumps + 1, np.nan, axis=0)
    panel.plot(*points.T, color=INK, linewidth=0.7, label="path")
    return points


def _before_escape(path: Path) -> Path:
    """Cut off the last climb of an unbounded path, beside which the rest would be one point."""
    sizes = np.abs(path.states.values).max(axis=1)
    last_low = np.max(np.flatnonzero(np.diff(sizes) <= 0) + 1, initial=0)
    far = sizes > ESCAPE * (sizes[: last_low + 1].max() or 1)
    return replace(path, states=path.states[~far])


def _is_braided(model: Model, path: Path, names: list[str]) -> bool:
    """Where a model jumps, the corners are its own."""
    bent = not model.jumps and corners(path.states.sel(variable=names).values) > FEW_CORNERS
    return path.sparse or bent
