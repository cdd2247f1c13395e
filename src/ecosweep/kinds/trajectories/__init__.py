"""Deterministic paths: what does the model do from this start?"""

from typing import TYPE_CHECKING

from ecosweep.engine.computation import Computation, Compute
from ecosweep.engine.kind import Analyse, Gather, Kind, PathOf, Planner, Plot
from ecosweep.kinds.trajectories.outputs import OUTPUTS
from ecosweep.kinds.trajectories.spec import COMPUTED, TrajectoriesSpec
from ecosweep.model.features import ANY_PATH, Feature

if TYPE_CHECKING:
    from ecosweep.kinds.trajectories.settings import Settings


def _plan() -> "Planner[Settings, TrajectoriesSpec]":
    from ecosweep.kinds.trajectories.plan import plan
    from ecosweep.kinds.trajectories.settings import Settings

    return Planner(Settings, plan)


def _compute() -> Compute[TrajectoriesSpec]:
    from ecosweep.kinds.trajectories.compute import compute

    return compute


def _gather() -> Gather[TrajectoriesSpec]:
    from ecosweep.kinds.trajectories.gather import gather

    return gather


def _analyse() -> Analyse[TrajectoriesSpec]:
    from ecosweep.kinds.trajectories.analyse import analyse

    return analyse


def _plot() -> Plot[TrajectoriesSpec]:
    from ecosweep.kinds.trajectories.plot import plot

    return plot


def _path_of() -> PathOf:
    from ecosweep.kinds.trajectories.refining import path_of

    return path_of


KIND = Kind(
    package=__name__,
    accepts=ANY_PATH | Feature.SEASON,
    plan=_plan,
    compute=Computation("compute", TrajectoriesSpec, COMPUTED, _compute),
    gather=_gather,
    analyse=_analyse,
    plot=_plot,
    path_of=_path_of,
    outputs=OUTPUTS,
)
