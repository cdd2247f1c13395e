"""Basins of attraction: where does each start end up?"""

from typing import TYPE_CHECKING

from ecosweep.engine.computation import Computation, Compute
from ecosweep.engine.kind import Analyse, Gather, Kind, Planner, Plot
from ecosweep.kinds.basins.outputs import OUTPUTS
from ecosweep.kinds.basins.spec import COMPUTED, BasinsSpec
from ecosweep.model.features import Feature

if TYPE_CHECKING:
    from ecosweep.kinds.basins.settings import Settings


def _plan() -> "Planner[Settings, BasinsSpec]":
    from ecosweep.kinds.basins.plan import plan
    from ecosweep.kinds.basins.settings import Settings

    return Planner(Settings, plan)


def _compute() -> Compute[BasinsSpec]:
    from ecosweep.kinds.basins.compute import compute

    return compute


def _gather() -> Gather[BasinsSpec]:
    from ecosweep.kinds.basins.gather import gather

    return gather


def _analyse() -> Analyse[BasinsSpec]:
    from ecosweep.kinds.basins.analyse import analyse

    return analyse


def _plot() -> Plot[BasinsSpec]:
    from ecosweep.kinds.basins.plot import plot

    return plot


KIND = Kind(
    package=__name__,
    accepts=Feature.THRESHOLDS,
    plan=_plan,
    compute=Computation("compute", BasinsSpec, COMPUTED, _compute),
    gather=_gather,
    analyse=_analyse,
    plot=_plot,
    outputs=OUTPUTS,
)
