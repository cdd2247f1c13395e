"""What a chart calls its axes, lines and panels, and what its caption says."""

import re
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from ecosweep.engine.chart import Chart
from ecosweep.engine.outputs import TIME_SERIES
from ecosweep.engine.spec import Spec
from ecosweep.figures.charts.arrangement import MOST_IN_LEGEND, Arrangement, is_number
from ecosweep.figures.charts.sources import START
from ecosweep.figures.series import TIME_LABEL
from ecosweep.figures.view import View, plain

_VARIABLES = ("variable", "other_variable")
_WORDS = {
    "time": TIME_LABEL,
    "final": "final value",
    "sd": "standard deviation",
    "cv": "coefficient of variation",
    "lyapunov": "Lyapunov exponent",
}
# The columns that are in the units of their row's variable.
_LEVEL = re.compile(r"(\w+_)?(final|mean|minimum|maximum|level|q\d\d|measured|fitted)")


def _is_the_users(name: str, view: View[Spec]) -> bool:
    study = view.study
    in_model = study.model_text.get("parameters", {})
    labels = study.design.labels if study.design else ()
    return name in (*labels, *study.varying, *study.order, *study.observables, *in_model)


def label(name: str, view: View[Spec]) -> str:
    if name.endswith(START):
        return view.label(name.removesuffix(START)) + START
    if _is_the_users(name, view):
        return view.label(name)
    if quantile := re.fullmatch(r"q(\d\d)", name):
        return "median" if name == "q50" else f"{int(quantile[1])}% quantile"
    return _WORDS.get(name, name.replace("_", " ").strip())


def axis_label(names: Sequence[str], view: View[Spec], variables: Sequence[str]) -> str:
    """``variables`` are those that all the rows are of."""
    of = " and ".join(view.label(each) for each in variables)
    if of and len(names) > 1 and all(map(_LEVEL.fullmatch, names)):
        return of
    words = ", ".join(label(name, view) for name in names)
    own = [name for name in names if _is_the_users(name, view) or name in ("time", *_VARIABLES)]
    return f"{words} of {of}" if of and not own else words


def on_axis(names: Sequence[str], variables: Sequence[str]) -> list[str]:
    """Return the names whose `log` and `limits` apply to an axis of these columns."""
    return [*names, *(variables if all(map(_LEVEL.fullmatch, names)) else ())]


def word(name: str, value: Any, view: View[Spec]) -> str:
    if name in _VARIABLES:
        return view.label(str(value))
    if name in view.study.sweep and isinstance(value, str):
        return view.describe({name: value})
    return plain(textwrap.shorten(str(value).replace("_", " "), 36, placeholder="…")) or "none"


def describe(selection: Mapping[str, Any], view: View[Spec]) -> str:
    def setting(name: str, value: Any) -> str:
        if isinstance(value, bool):
            return label(name, view) if value else f"not {label(name, view)}"
        if not is_number(value):
            return word(name, value, view)
        if _is_the_users(own := name.removesuffix(START), view):
            return view.describe({own: value})
        return f"{label(name, view)} = {value:.4g}"

    return ", ".join(setting(name, value) for name, value in selection.items())


def caption(chart: Chart, arranged: Arrangement, kept: Mapping[str, Sequence[Any]]) -> str:
    """``kept`` has the values that `where` left."""
    what = f"{_listed(chart.y)} against {chart.x}"
    if chart.colour:
        what = f"{chart.colour} over {chart.x} and {chart.y[0]}"
    origin = "Along the paths" if chart.table == TIME_SERIES else f"From {chart.table}.csv"
    conditions = [f"{name} is {_listed(values, 'or')}" for name, values in kept.items()]
    where = f", where {_listed(conditions)}" if conditions else ""
    sentences = [chart.caption or f"{origin}: {what}{where}."]
    if arranged.along not in ("", chart.x, "time", *chart.y):
        sentences.append(f"Points are joined in the order of {arranged.along}.")
    sentences += [f"There is a mark for every {name}." for name in arranged.pooled]
    groups, panels = arranged.groups, arranged.panels
    if len(groups.shown) > MOST_IN_LEGEND:
        sentences.append(f"The values of {_listed(groups.names)} are drawn over one another.")
    for choice in (groups, panels):
        if len(choice.shown) < choice.total:
            noun = "combinations" if len(choice.names) > 1 else "values"
            share = f"{len(choice.shown)} of the {choice.total:,} {noun}"
            sentences.append(f"{share} of {_listed(choice.names)} are shown.")
    return " ".join(sentences)


def _listed(items: Sequence[Any], conjunction: str = "and") -> str:
    *most, last = (f"{each:g}" if is_number(each) else str(each) for each in items)
    return f"{', '.join(most)} {conjunction} {last}" if most else last
