"""The long-run measures against the sweep."""

from ecosweep.engine.kind import Drawing
from ecosweep.engine.spec import Spec
from ecosweep.figures.response import Measure, response
from ecosweep.figures.view import View

MOST_SHOWN = 6


def long_run_figure(view: View[Spec]) -> list[Drawing]:
    """Draw the observables first, as the variables have other figures too."""
    data, measures = view.data, []
    for name in [*sorted(view.study.observables), *view.variables][:MOST_SHOWN]:
        mean, low, high = (
            data[f"long_run_{each}"].sel(variable=name, drop=True).load()
            if name in view.variables
            else data[f"{name}_long_run_{each}"].load()
            for each in ("mean", "minimum", "maximum")
        )
        measures.append(Measure(view.label(name), mean, extent=(low, high)))
    return response(view, "long_run", measures, "Means over time after the transient.")
