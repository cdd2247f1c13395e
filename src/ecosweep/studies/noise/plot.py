import re
from collections.abc import Iterator

from ecosweep.figures import ensembles
from ecosweep.figures.response import Measure, response
from ecosweep.figures.view import Drawing, View, plain


def plot(view: View) -> Iterator[Drawing]:
    slope, error, theory = (
        view.by_cell("summary", f"msd_slope{end}") for end in ("", "_stderr", "_linear")
    )
    low, high = view.study.analysis["window"]
    caption = f"Slope of the mean squared displacement between t = {low:g} and {high:g}."
    yield from response(
        view, "msd_slope", [Measure(_slope_label(view), slope, error, theory)], caption
    )
    caption = "Mean squared distance of the surviving paths from the equilibrium, or the start."
    label = "mean squared displacement"
    yield ensembles.curves(view, "msd", label, caption, ("msd", "msd_stderr", "msd_linear"))
    yield ensembles.sample_paths(view)
    yield ensembles.moments(view)
    yield from ensembles.observables(view)
    if view.tables["summary"]["survival"].min() < 0.99:
        caption = "Share of the paths that have not ended."
        yield ensembles.survival(view, "survival", "share surviving", caption)


def _slope_label(view: View) -> str:
    per = view.study.analysis["per"]
    if per == "1":
        return "slope of msd"
    simple = re.fullmatch(r"([^\W\d]\w*)(\^2)?", per)
    divisor = view.symbol(simple[1]) + "²" * bool(simple[2]) if simple else f"({plain(per)})"
    return f"slope of msd / {divisor}"
