"""Ensembles of a stochastic differential equation: how does noise spread the paths?"""

from typing import TYPE_CHECKING

from ecosweep.engine.computation import Computation, Compute
from ecosweep.engine.kind import Analyse, Gather, Kind, Planner, Plot
from ecosweep.kinds.noise.outputs import OUTPUTS
from ecosweep.kinds.noise.spec import COMPUTED, NoiseSpec
from ecosweep.model.features import ANY_PATH, Feature

if TYPE_CHECKING:
    from ecosweep.kinds.noise.settings import Settings


def _plan() -> "Planner[Settings, NoiseSpec]":
    from ecosweep.kinds.noise.plan import plan
    from ecosweep.kinds.noise.settings import Settings

    return Planner(Settings, plan)


def _compute() -> Compute[NoiseSpec]:
    from ecosweep.kinds.noise.compute import compute

    return compute


def _gather() -> Gather[NoiseSpec]:
    from ecosweep.kinds.noise.gather import gather

    return gather


def _analyse() -> Analyse[NoiseSpec]:
    from ecosweep.kinds.noise.analyse import analyse

    return analyse


def _plot() -> Plot[NoiseSpec]:
    from ecosweep.kinds.noise.plot import plot

    return plot


KIND = Kind(
    package=__name__,
    accepts=ANY_PATH | Feature.SEASON,
    plan=_plan,
    compute=Computation("compute", NoiseSpec, COMPUTED, _compute),
    gather=_gather,
    analyse=_analyse,
    plot=_plot,
    outputs=OUTPUTS,
)
