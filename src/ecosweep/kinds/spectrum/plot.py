from collections.abc import Iterator

import numpy as np
import xarray as xr

from ecosweep.engine.kind import Drawing
from ecosweep.engine.study import Study
from ecosweep.engine.tables import Tables
from ecosweep.figures.endings import Path
from ecosweep.figures.overlay import Overlay
from ecosweep.figures.response import Measure, response
from ecosweep.figures.series import note_if_empty, time_series
from ecosweep.figures.style import THEORY
from ecosweep.figures.view import Selection, View, add_legend, line, name_axes, panels
from ecosweep.kinds.spectrum.spec import SpectrumSpec


def plot(study: Study[SpectrumSpec], data: xr.Dataset, tables: Tables) -> Iterator[Drawing]:
    view = View(study, data, tables)
    yield _spectra(view)
    first = view.variables[0]
    columns = {
        "peak_frequency": "angular frequency of the peak",
        "peak_power": "height of the peak",
    }
    found = {
        column + end: view.by_cell("summary", column + end, "variable").sel(
            variable=first, drop=True
        )
        for column in columns
        for end in ("", "_stderr", "_linear")
    }
    if (found["peak_power_linear"] > 0).all():
        linear = found["peak_power_linear"]
        found |= {name: array / linear for name, array in found.items() if "power" in name}
        columns["peak_power"] = "height of the peak / linear theory"
    measures = [
        Measure(label, found[column], found[f"{column}_stderr"], found[f"{column}_linear"])
        for column, label in columns.items()
    ]
    yield from response(view, "peaks", measures, f"The peak of the spectrum of {first}.")

    frequency = float(view.tables["summary"]["peak_frequency"].max())
    times = view.data["time"].values
    span = 25 * 2 * np.pi / frequency if frequency > 0 else np.inf
    path = view.data["sample_path"].isel(
        time=slice(max(np.count_nonzero(times - times[0] < span), 2))
    )
    caption = "A stretch of the first replicate."

    def path_of(cell: Selection) -> Path:
        return Path.saved(path.sel(cell))

    yield time_series(view, "sample_paths", path_of, caption, linewidth=0.8)


def _spectra(view: View[SpectrumSpec]) -> Drawing:
    overlay, shown = Overlay(view, view.dims, most_panels=3), view.variables[:4]
    columns = len(shown) if len(overlay.panels) > 1 else 0
    figure, axes = panels(len(shown) * len(overlay.panels), columns, aspect=0.8)
    frequencies, legend = view.data["angular_frequency"].values, overlay.legend(alone="simulation")
    for index, panel in enumerate(axes):
        cell, name = overlay.panels[index // len(shown)], shown[index % len(shown)]
        reach, lowest, highest = frequencies[min(16, len(frequencies) - 1)], np.inf, 0.0
        for selection, look in overlay.series(cell):
            chosen = view.data[["power", "power_stderr", "power_linear"]].sel(
                selection | {"variable": name}
            )
            power, error, linear = (array.values for array in chosen.data_vars.values())
            if not (power > 0).any() or np.isinf(power).any() or np.isinf(error).any():
                continue
            panel.fill_between(
                frequencies, power - error, power + error, color=look["color"], alpha=0.3, lw=0
            )
            panel.plot(frequencies, power, linewidth=1.0, **look)
            if np.isfinite(linear).all():
                panel.plot(frequencies, linear, **THEORY)
                legend["linear theory"] = line(**THEORY)
            reach = max(reach, 1.8 * frequencies[power > 0.03 * power.max()].max())
            lowest, highest = (
                min(lowest, power.max() / 1e3),
                max(highest, np.fmax(power, linear).max()),
            )
        note_if_empty(panel, "no spectrum")
        if highest:
            panel.set(yscale="log", ylim=(lowest, 2 * highest))
        panel.set(xlim=(0, min(reach, frequencies[-1])), title=view.describe(cell))
        panel.set_ylabel(f"power $S(ω)$ of {view.label(name)}")
    name_axes(axes, "angular frequency $ω$")
    add_legend(figure, legend)
    caption = "Averaged periodograms with one standard error, and the linear-noise spectrum."
    return Drawing("spectra", figure, caption + overlay.note)
