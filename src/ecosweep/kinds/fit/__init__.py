"""The values of a model's parameters under which its path fits measurements best."""

from typing import TYPE_CHECKING

from ecosweep.engine.computation import Computation, Compute
from ecosweep.engine.kind import Analyse, Export, Gather, Kind, Planner, Plot
from ecosweep.kinds.fit.outputs import OUTPUTS
from ecosweep.kinds.fit.spec import PROFILED, SEARCHED, FitSpec, ProfileSpec
from ecosweep.model.features import ANY_PATH, Feature

if TYPE_CHECKING:
    from ecosweep.kinds.fit.settings import Settings


def _plan() -> "Planner[Settings, FitSpec]":
    from ecosweep.kinds.fit.plan import plan
    from ecosweep.kinds.fit.settings import Settings

    return Planner(Settings, plan)


def _compute() -> Compute[FitSpec]:
    from ecosweep.kinds.fit.compute import compute

    return compute


def _profiles() -> Compute[ProfileSpec]:
    from ecosweep.kinds.fit.profiles import compute

    return compute


def _gather() -> Gather[FitSpec]:
    from ecosweep.kinds.fit.gather import gather

    return gather


def _analyse() -> Analyse[FitSpec]:
    from ecosweep.kinds.fit.analyse import analyse

    return analyse


def _export() -> Export[FitSpec]:
    from ecosweep.kinds.fit.analyse import export

    return export


def _plot() -> Plot[FitSpec]:
    from ecosweep.kinds.fit.plot import plot

    return plot


KIND = Kind(
    package=__name__,
    accepts=ANY_PATH | Feature.SEASON,
    plan=_plan,
    compute=Computation("compute", FitSpec, SEARCHED, _compute),
    further=(Computation("profiles", ProfileSpec, PROFILED, _profiles, follows=True),),
    gather=_gather,
    analyse=_analyse,
    export=_export,
    plot=_plot,
    outputs=OUTPUTS,
)
