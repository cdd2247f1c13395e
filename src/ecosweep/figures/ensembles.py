"""The figures that every kind with an ensemble has."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ecosweep.engine.kind import Drawing
from ecosweep.engine.spec import Spec
from ecosweep.figures.overlay import Overlay
from ecosweep.figures.series import TIME_LABEL, finish_series, fit_scale, state_label, title_panel
from ecosweep.figures.style import GREY, INK, THEORY
from ecosweep.figures.view import View, add_legend, line, name_axes, panels

FEWEST_SURVIVORS = 30


def note_if_empty(panel: Any, text: str = "no path survives") -> None:
    """Say why a panel is blank, and take away ticks that mean nothing."""
    if not any(np.isfinite(curve.get_ydata()).any() for curve in panel.lines):
        panel.text(0.5, 0.5, text, color=GREY, ha="center", va="center", transform=panel.transAxes)
        panel.set(xticks=[], yticks=[])


def sample_paths(view: View[Spec], **look: Any) -> Drawing:
    """Draw one path of a few cells, against time and in the phase plane."""
    cells, planar = view.selections(view.dims, 2), len(view.variables) > 1
    ratios = {"width_ratios": [2, 1]} if planar else {}
    figure, axes = panels(
        len(cells) * (1 + planar), 1 + planar, aspect=0.58 if planar else 0.4, **ratios
    )
    for row, cell in enumerate(cells):
        path, series = (
            view.data["sample_paths"].sel(cell).isel(path=0).load(),
            axes[row * (1 + planar)],
        )
        for name in view.variables:
            series.plot(
                path["time"], path.sel(variable=name), color=view.colour(name), lw=0.8, **look
            )
        fit_scale(series, path.sel(variable=view.variables))
        note_if_empty(series)
        series.set(
            title=view.describe(cell), ylabel=state_label(view), xlabel=TIME_LABEL, xmargin=0
        )
        if planar:
            x, y = view.preferred(view.variables)[:2]
            portrait = axes[2 * row + 1]
            portrait.plot(path.sel(variable=x), path.sel(variable=y), color=INK, lw=0.4)
            note_if_empty(portrait)
            portrait.set(xlabel=view.label(x), ylabel=view.label(y))
    add_legend(figure, view.variable_legend() if planar else {})
    caption = "The first replicate against time" + (", and in the phase plane." if planar else ".")
    return Drawing("sample_paths", figure, caption + view.shown(len(cells), view.dims))


def moments(view: View[Spec]) -> Drawing:
    cells = view.selections(view.dims, 4)
    figure, axes = panels(len(cells), aspect=0.55 if len(cells) == 1 else 0.7)
    for panel, cell in zip(axes, cells, strict=True):
        survivors = view.data["survivors"].sel(cell).values
        enough = np.count_nonzero(survivors >= min(FEWEST_SURVIVORS, survivors[0]))
        chosen = (
            view.data[["state_mean", "state_variance"]].sel(cell).isel(time=slice(enough)).load()
        )
        for name in view.variables:
            mean, variance = (array.sel(variable=name) for array in chosen.values())
            lowest = 0 if name in view.study.populations else -np.inf
            band = (mean - variance**0.5).clip(min=lowest), mean + variance**0.5
            panel.fill_between(chosen["time"], *band, color=view.colour(name), alpha=0.2, lw=0)
            panel.plot(chosen["time"], mean, color=view.colour(name))
        fit_scale(panel, chosen["state_mean"].sel(variable=view.variables))
        note_if_empty(panel)
        title_panel(panel, view, cell, len(cells))
    finish_series(view, axes)
    caption = "Mean of the surviving paths, with a band of one standard deviation."
    if view.data["survivors"].isel(time=-1).min() < min(FEWEST_SURVIVORS, view.study.replicates):
        caption += f" It is drawn while {FEWEST_SURVIVORS} or more survive."
    return Drawing("moments", figure, caption + view.shown(len(cells), view.dims))


def curves(
    view: View[Spec], name: str, label: str, caption: str, arrays: Sequence[str | None]
) -> Drawing:
    """Draw an array against time. ``arrays`` names it, its standard error and its theory."""
    value, error, theory = arrays
    overlay = Overlay(view, view.dims, most_panels=6)
    figure, axes = panels(len(overlay.panels), aspect=0.72)
    legend, times = overlay.legend(alone="simulation" if theory else ""), view.data["time"].values
    for panel, cell in zip(axes, overlay.panels, strict=True):
        for selection, look in overlay.series(cell):
            heights = view.data[value].sel(selection).values
            panel.plot(times, heights, **look)
            if error:
                spread = view.data[error].sel(selection).values
                panel.fill_between(
                    times, heights - spread, heights + spread, color=look["color"], alpha=0.25, lw=0
                )
        note_if_empty(panel)
        limits = panel.get_ylim()
        for selection, _ in overlay.series(cell) if theory else ():
            if np.isfinite(expected := view.data[theory].sel(selection).values).any():
                panel.plot(times, np.minimum(expected, 1e3 * limits[1]), **THEORY)
                legend["linear theory"] = line(**THEORY)
        panel.set(ylim=limits, xlim=(0, times[-1]))
        title_panel(panel, view, cell, len(axes))
    name_axes(axes, TIME_LABEL, label)
    add_legend(figure, legend)
    bands = " Bands are one standard error." if error else ""
    return Drawing(name, figure, caption + bands + overlay.note)


def survival(view: View[Spec], array: str, label: str, caption: str) -> Drawing:
    drawing = curves(view, "survival", label, caption, (array, None, None))
    for panel in drawing.figure.axes:
        panel.set_ylim(-0.03, 1.03)
    return drawing


def observables(view: View[Spec]) -> Iterator[Drawing]:
    for name in sorted(view.study.observables)[:6]:
        caption = f"Mean of the observable {name} over the surviving paths."
        label = f"mean of {view.label(name)}"
        yield curves(view, f"observable_{name}", label, caption, (name, f"{name}_stderr", None))
