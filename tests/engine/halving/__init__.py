"""The smallest kind there can be. The tests copy it among the real ones."""

from typing import TYPE_CHECKING

from ecosweep.kinds.halving.outputs import OUTPUTS
from ecosweep.kinds.halving.spec import COMPUTED, HalvingSpec

from ecosweep.engine.computation import Computation, Compute
from ecosweep.engine.kind import Analyse, Gather, Kind, Planner, Plot
from ecosweep.model.features import Feature

if TYPE_CHECKING:
    from ecosweep.kinds.halving.plan import Settings


def _plan() -> "Planner[Settings, HalvingSpec]":
    from ecosweep.kinds.halving.plan import Settings, plan

    return Planner(Settings, plan)


def _compute() -> Compute[HalvingSpec]:
    from ecosweep.kinds.halving.compute import compute

    return compute


def _gather() -> Gather[HalvingSpec]:
    from ecosweep.kinds.halving.gather import gather

    return gather


def _analyse() -> Analyse[HalvingSpec]:
    from ecosweep.kinds.halving.analyse import analyse

    return analyse


def _plot() -> Plot[HalvingSpec]:
    from ecosweep.kinds.halving.plot import plot

    return plot


KIND = Kind(
    package=__name__,
    accepts=Feature.NONE,
    plan=_plan,
    compute=Computation("compute", HalvingSpec, COMPUTED, _compute),
    gather=_gather,
    analyse=_analyse,
    plot=_plot,
    outputs=OUTPUTS,
)
