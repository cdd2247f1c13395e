import re
from collections.abc import Iterator

import xarray as xr

from ecosweep.engine.kind import Drawing
from ecosweep.engine.study import Study
from ecosweep.engine.tables import Tables
from ecosweep.figures import ensembles
from ecosweep.figures.response import Measure, response
from ecosweep.figures.view import View, plain
from ecosweep.kinds.noise.spec import NoiseSpec
from ecosweep.kinds.stochastic import plot as shared


def plot(study: Study[NoiseSpec], data: xr.Dataset, tables: Tables) -> Iterator[Drawing]:
    view = View(study, data, tables)
    yield from shared.long_run(view)
    yield from shared.endings(view)
    slope, error, theory = (
        view.by_cell("summary", f"msd_slope{end}") for end in ("", "_stderr", "_linear")
    )
    if window := study.spec.fit_window:
        label = _slope_label(view)
        caption = "Slope of the mean squared displacement between t = {:g} and {:g}.".format(
            *window
        )
    else:  # a stored result that does not say how it was fitted
        label, caption = "msd slope", "The column msd_slope of the summary."
    yield from response(view, "msd_slope", [Measure(label, slope, error, theory)], caption)
    caption = "Mean squared distance of the surviving paths from the equilibrium, or the start."
    label = "mean squared displacement"
    yield ensembles.curves(view, "msd", label, caption, ("msd", "msd_stderr", "msd_linear"))
    yield ensembles.sample_paths(view)
    yield ensembles.moments(view)
    yield from ensembles.observables(view)
    if view.tables["summary"]["survival"].min() < 0.99:
        caption = "Share of the paths that have not ended."
        yield ensembles.survival(view, "survival", "share surviving", caption)


def _slope_label(view: View[NoiseSpec]) -> str:
    per = view.study.spec.fit_per
    if per is None:
        return "slope of msd"
    simple = re.fullmatch(r"([^\W\d]\w*)(\^2)?", per)
    divisor = view.symbol(simple[1]) + "²" * bool(simple[2]) if simple else f"({plain(per)})"
    return f"slope of msd / {divisor}"
