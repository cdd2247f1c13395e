"""From a study's `plot` settings to its checked `Style`."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from ecosweep.engine.chart_checks import all_columns, checked_charts
from ecosweep.engine.outputs import Outputs
from ecosweep.engine.plot_settings import PlotSettings, SharedPlotSettings
from ecosweep.engine.spec import Spec
from ecosweep.engine.study import Study, Style, Sweep, Value
from ecosweep.errors import InputError, located, suggest
from ecosweep.model.fields import as_number
from ecosweep.model.model import Model
from ecosweep.model.printing import to_text
from ecosweep.reading.style_sheet import read_style, style_path


@dataclass(frozen=True)
class Theme:
    """The style files and formats, which a config may give for all its studies."""

    rc: dict[str, str] = field(default_factory=dict)
    formats: list[str] = field(default_factory=lambda: Style().formats)
    files: list[Path] = field(default_factory=list)  # that it was read from
    folder: Path | None = None  # of the config file that holds the study's `plot`

    def under(self, given: SharedPlotSettings, folder: Path) -> "Theme":
        """Return this theme with ``given`` laid over it."""
        formats = sorted(set(given.formats or self.formats))
        if not given.style:
            return Theme(self.rc, formats, self.files)
        with located("style"):
            path = style_path(given.style, self.folder or folder)
            return Theme(self.rc | read_style(path), formats, [*self.files, path])


def style_of(
    plot: PlotSettings,
    theme: Theme,
    study: Study[Spec],
    outputs: Outputs,
    model: Model,
    mapping: Mapping[str, Any],
) -> Style:
    """``mapping`` is the model as it was written."""
    _check_axes(plot, [*study.sweep, *model.variables])
    _check_variables(plot, study)
    _check_scales(plot, outputs, study)
    with located("cells"):
        cells = [_cell(cell, study.sweep) for cell in plot.cells]
    curves = {}
    for caption, curve in plot.curves.items():
        with located("curves", caption):
            curves[caption] = to_text(model.parse_constant(curve))
    with located("figures"):
        charts = checked_charts(plot.figures, outputs, study)
    return Style(
        title=plot.title,
        x=plot.x,
        y=plot.y,
        cells=cells,
        curves=curves,
        symbols=mapping["symbols"],
        labels=mapping["labels"],
        rc=theme.rc,
        formats=theme.formats,
        log=sorted(set(plot.log)),
        limits=plot.limits,
        variables=list(dict.fromkeys(plot.variables)),
        figures=[asdict(chart) for chart in charts],
    )


def _check_axes(plot: PlotSettings, drawable: list[str]) -> None:
    for key, name in {"x": plot.x, "y": plot.y}.items():
        if name and name not in drawable:
            problem = f"{name!r} is neither swept nor a variable."
            raise InputError(f"{problem} {suggest(name, drawable)}", key)
    if plot.x and plot.x == plot.y:
        raise InputError("is the same as x. Choose another name.", "y")


def _check_variables(plot: PlotSettings, study: Study[Spec]) -> None:
    for name in plot.variables:
        if name not in study.order:
            problem = f"{name!r} is not a variable."
            raise InputError(f"{problem} {suggest(name, study.order)}", "variables")
    for key, axis in {"x": plot.x, "y": plot.y}.items():
        if plot.variables and axis and axis not in (*plot.variables, *study.sweep):
            raise InputError(f"{axis!r} is not among `plot.variables`. Add it there.", key)


def _check_scales(plot: PlotSettings, outputs: Outputs, study: Study[Spec]) -> None:
    columns = [name for names in all_columns(outputs, study).values() for name in names]
    known = {*study.sweep, *study.order, *study.observables, *columns}
    for key, names in {"log": plot.log, "limits": list(plot.limits)}.items():
        for name in names:
            if name not in known:
                raise InputError(f"{name!r} is on no axis. {suggest(name, known)}", key)
            if isinstance(study.sweep.get(name, [0])[0], str):
                raise InputError(f"{name!r} takes words, which have no scale. Remove it.", key)
    for name in plot.log:
        if name in study.sweep and max(map(float, study.sweep[name])) <= 0:
            raise InputError(f"{name!r} has no value above zero. Remove it.", "log")
    for name, (low, high) in plot.limits.items():
        if low is not None and high is not None and low >= high:
            raise InputError("must rise. Give the lower end first.", "limits", name)
        if name in plot.log and any(end is not None and end <= 0 for end in (low, high)):
            problem = "must be above zero, as the name is under `log`."
            raise InputError(f"{problem} Raise it, or write null for a free end.", "limits", name)


def _cell(written: Mapping[str, Any], sweep: Sweep) -> dict[str, Value]:
    cell = {}
    for name, value in written.items():
        with located(name):
            if name not in sweep:
                raise InputError(f"is not swept. {suggest(name, sweep)}")
            cell[name] = value if isinstance(sweep[name][0], str) else as_number(value)
            if cell[name] not in sweep[name]:
                raise InputError(f"{value!r} is not in the sweep. Choose one of its values.")
    return cell
