"""Whether a measured series cycles, at what period, and what it says of a model."""

from typing import TYPE_CHECKING

from ecosweep.engine.computation import Computation, Compute
from ecosweep.engine.kind import Analyse, Gather, Kind, Planner, Plot
from ecosweep.kinds.observed.outputs import OUTPUTS
from ecosweep.kinds.observed.spec import COMPUTED, ObservedSpec
from ecosweep.model.features import Feature

if TYPE_CHECKING:
    from ecosweep.kinds.observed.settings import Settings


def _plan() -> "Planner[Settings, ObservedSpec]":
    from ecosweep.kinds.observed.plan import plan
    from ecosweep.kinds.observed.settings import Settings

    return Planner(Settings, plan)


def _compute() -> Compute[ObservedSpec]:
    from ecosweep.kinds.observed.compute import compute

    return compute


def _gather() -> Gather[ObservedSpec]:
    from ecosweep.kinds.observed.gather import gather

    return gather


def _analyse() -> Analyse[ObservedSpec]:
    from ecosweep.kinds.observed.analyse import analyse

    return analyse


def _plot() -> Plot[ObservedSpec]:
    from ecosweep.kinds.observed.plot import plot

    return plot


KIND = Kind(
    package=__name__,
    accepts=Feature.NONE,
    plan=_plan,
    compute=Computation("compute", ObservedSpec, COMPUTED, _compute),
    gather=_gather,
    analyse=_analyse,
    plot=_plot,
    outputs=OUTPUTS,
)
