"""Power spectra: at what frequency does noise make the model ring, and how sharply?"""

from typing import TYPE_CHECKING

from ecosweep.engine.computation import Computation, Compute
from ecosweep.engine.kind import Analyse, Gather, Kind, Planner, Plot
from ecosweep.kinds.spectrum.outputs import OUTPUTS
from ecosweep.kinds.spectrum.spec import COMPUTED, SpectrumSpec
from ecosweep.model.features import Feature

if TYPE_CHECKING:
    from ecosweep.kinds.spectrum.settings import Settings


def _plan() -> "Planner[Settings, SpectrumSpec]":
    from ecosweep.kinds.spectrum.plan import plan
    from ecosweep.kinds.spectrum.settings import Settings

    return Planner(Settings, plan)


def _compute() -> Compute[SpectrumSpec]:
    from ecosweep.kinds.spectrum.compute import compute

    return compute


def _gather() -> Gather[SpectrumSpec]:
    from ecosweep.kinds.spectrum.gather import gather

    return gather


def _analyse() -> Analyse[SpectrumSpec]:
    from ecosweep.kinds.spectrum.analyse import analyse

    return analyse


def _plot() -> Plot[SpectrumSpec]:
    from ecosweep.kinds.spectrum.plot import plot

    return plot


KIND = Kind(
    package=__name__,
    accepts=Feature.THRESHOLDS,
    plan=_plan,
    compute=Computation("compute", SpectrumSpec, COMPUTED, _compute),
    gather=_gather,
    analyse=_analyse,
    plot=_plot,
    outputs=OUTPUTS,
)
