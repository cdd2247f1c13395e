"""How a chart tells its marks apart, and the legend or colour bar that explains it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ecosweep.engine.chart import Chart
from ecosweep.engine.spec import Spec
from ecosweep.figures.charts import wording
from ecosweep.figures.charts.arrangement import MOST_IN_LEGEND, Arrangement, is_number
from ecosweep.figures.charts.palettes import colour_scale, overflow, word_colours
from ecosweep.figures.maps import swatch
from ecosweep.figures.style import BLUE, DASHES, INK, MARKERS, PALE, SERIES, ordered_colours
from ecosweep.figures.view import Legend, View, is_logarithmic, line

_DASHES = (*DASHES, (0, (9, 2)), (0, (1, 3)), (0, (5, 1, 1, 1, 1, 1)), (0, (2.5, 2.5)))
_MARKERS = (*MARKERS, "v", "P", "X", "*")
_BAR = {"aspect": 25, "pad": 0.03}


def _colours_of(name: str, words: Sequence[Any], view: View[Spec]) -> dict[Any, Any]:
    if name in ("variable", "other_variable"):
        quantities = [*view.all_variables, *sorted(view.study.observables)]
        return {word: SERIES[quantities.index(word) % len(SERIES)] for word in words}
    # A variant keeps its colour in a figure that leaves others out.
    every = word_colours([*dict.fromkeys([*view.study.sweep.get(name, ()), *words])])
    return {word: every[word] for word in words}


class GroupKey:
    """Colours tell the groups apart, and dashes the names of `y`. Without groups, colours do."""

    def __init__(self, chart: Chart, view: View[Spec], arranged: Arrangement, *, joined: bool):
        self._y, self._view, self._joined = chart.y, view, joined
        self._names, self._groups = arranged.groups.names, arranged.groups.shown
        self._many = len(self._groups) > MOST_IN_LEGEND
        # A mean or a median gets the solid line, and the extremes around it the broken ones.
        self._ranked = sorted(chart.y, key=lambda name: name not in ("mean", "q50"))
        self._scale: Any = None
        self._colours = self._choose_colours()

    def _choose_colours(self) -> Sequence[Any]:
        view, names, groups = self._view, self._names, self._groups
        if not names:
            if set(self._y) <= {*view.all_variables, *view.study.observables}:
                return [_colours_of("variable", [name], view)[name] for name in self._y]
            return SERIES
        if len(names) > 1 or (view.study.design and names == [view.study.design.dimension]):
            return [BLUE] * len(groups) if self._many else SERIES
        values = [group[names[0]] for group in groups]
        if not is_number(values[0]):
            return list(_colours_of(names[0], values, view).values())
        if not self._many:
            return ordered_colours(len(values))
        style = view.study.style
        if is_logarithmic(np.array(values)):
            style = replace(style, log=names)
        self._scale = colour_scale(np.array(values, float), names, style)
        return [tuple(colour) for colour in self._scale.to_rgba(np.array(values))]

    def look(self, group: int, place: int) -> dict[str, Any]:
        """``place`` says which name of `y` is drawn."""
        rank = self._ranked.index(self._y[place])
        look = {"color": self._colours[group if self._names else place], "marker": _MARKERS[rank]}
        dashes = _DASHES[rank if self._names else 0] if self._joined else "none"
        return look | {"linestyle": dashes} | ({"linewidth": 0.7} if self._many else {})

    def explain(self, figure: Any, axes: Sequence[Any]) -> Legend:
        marked = not self._joined or any(each.get_markevery() is None for each in axes[0].lines)
        bare: dict[str, Any] = {} if marked else {"marker": ""}
        entries: Legend = {}
        if self._scale:
            label = wording.label(self._names[0], self._view)
            figure.colorbar(self._scale, ax=axes, label=label, **_BAR)
        elif self._names and not self._many:
            for number, group in enumerate(self._groups):
                look = self.look(number, self._y.index(self._ranked[0])) | bare
                entries[wording.describe(group, self._view)] = line(**look)
        for place, name in enumerate(self._y if len(self._y) > 1 else ()):
            look = self.look(0, place) | bare | ({"color": INK} if self._names else {})
            entries[wording.label(name, self._view)] = line(**look)
        return entries


class ColourKey:
    """Colours each row by one column, on one scale for all panels."""

    def __init__(self, name: str, rows: pd.DataFrame, view: View[Spec], variables: list[str]):
        self._name, self._view, column = name, view, rows[name]
        self._label = wording.axis_label([name], view, variables if len(variables) == 1 else [])
        self._words: dict[Any, Any] | None = None
        if column.dtype.kind in "fiu":
            self._values = column.to_numpy(float)
            names = wording.on_axis([name], variables)
            self._scale = colour_scale(self._values, names, view.study.style)
            self.has_gaps = bool(np.ma.masked_invalid(self._scale.norm(self._values)).mask.any())
        else:
            self._words = _colours_of(name, sorted(column.dropna().unique().tolist()), view)
            self.has_gaps = bool(column.isna().any())

    def colours(self, rows: pd.DataFrame) -> Any:
        if self._words is None:
            return self._scale.to_rgba(np.ma.masked_invalid(rows[self._name].to_numpy(float)))
        return [self._words.get(word, PALE) for word in rows[self._name]]

    def explain(self, figure: Any, axes: Sequence[Any]) -> Legend:
        if self._words is None:
            extend = overflow(self._scale, self._values)
            figure.colorbar(self._scale, ax=axes, label=self._label, extend=extend, **_BAR)
            return {}
        return {
            wording.describe({self._name: word}, self._view): swatch(colour)
            for word, colour in self._words.items()
        }
