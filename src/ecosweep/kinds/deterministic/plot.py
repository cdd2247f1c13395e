"""The long-run measures against the sweep."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from ecosweep.engine.kind import Drawing
from ecosweep.engine.spec import Spec
from ecosweep.figures.response import Gap, Measure, response
from ecosweep.figures.style import ENDINGS
from ecosweep.figures.view import View

MOST_SHOWN = 6


def ended(codes: xr.DataArray, words: Mapping[int, str]) -> list[Gap]:
    """Return the cells whose paths ended early, for each way in which any did."""
    early = {words[code]: code for code in np.unique(codes) if words[code] != "completed"}
    return [Gap(word, ENDINGS[word], codes == code) for word, code in early.items()]


def long_run_figure(view: View[Spec], gaps: Sequence[Gap]) -> list[Drawing]:
    """Draw the observables first, as the variables have other figures too."""
    data, measures = view.data, []
    for name in [*sorted(view.study.observables), *view.variables][:MOST_SHOWN]:
        mean, low, high = (
            data[f"long_run_{each}"].sel(variable=name, drop=True).load()
            if name in view.variables
            else data[f"{name}_long_run_{each}"].load()
            for each in ("mean", "minimum", "maximum")
        )
        measures.append(Measure(view.label(name), mean, extent=(low, high), gaps=gaps))
    return response(view, "long_run", measures, "Means over time after the transient.")
