"""Exact simulation of a reaction model: how do few individuals fare, and for how long?"""

from typing import TYPE_CHECKING

from ecosweep.engine.computation import Computation, Compute
from ecosweep.engine.kind import Analyse, Gather, Kind, Planner, Plot
from ecosweep.kinds.gillespie.outputs import OUTPUTS
from ecosweep.kinds.gillespie.spec import COMPUTED, GillespieSpec
from ecosweep.model.features import ANY_PATH

if TYPE_CHECKING:
    from ecosweep.kinds.gillespie.settings import Settings


def _plan() -> "Planner[Settings, GillespieSpec]":
    from ecosweep.kinds.gillespie.plan import plan
    from ecosweep.kinds.gillespie.settings import Settings

    return Planner(Settings, plan)


def _compute() -> Compute[GillespieSpec]:
    from ecosweep.kinds.gillespie.compute import compute

    return compute


def _gather() -> Gather[GillespieSpec]:
    from ecosweep.kinds.gillespie.gather import gather

    return gather


def _analyse() -> Analyse[GillespieSpec]:
    from ecosweep.kinds.gillespie.analyse import analyse

    return analyse


def _plot() -> Plot[GillespieSpec]:
    from ecosweep.kinds.gillespie.plot import plot

    return plot


KIND = Kind(
    package=__name__,
    accepts=ANY_PATH,
    plan=_plan,
    compute=Computation("compute", GillespieSpec, COMPUTED, _compute),
    gather=_gather,
    analyse=_analyse,
    plot=_plot,
    outputs=OUTPUTS,
)
