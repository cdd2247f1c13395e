"""Orbit diagrams: what is left after the transient, with what period, and how chaotic?"""

from typing import TYPE_CHECKING

from ecosweep.engine.computation import Computation, Compute
from ecosweep.engine.kind import Analyse, Gather, Kind, Planner, Plot
from ecosweep.kinds.orbits.outputs import OUTPUTS
from ecosweep.kinds.orbits.spec import COMPUTED, OrbitsSpec
from ecosweep.model.features import ANY_PATH, Feature

if TYPE_CHECKING:
    from ecosweep.kinds.orbits.settings import Settings


def _plan() -> "Planner[Settings, OrbitsSpec]":
    from ecosweep.kinds.orbits.plan import plan
    from ecosweep.kinds.orbits.settings import Settings

    return Planner(Settings, plan)


def _compute() -> Compute[OrbitsSpec]:
    from ecosweep.kinds.orbits.compute import compute

    return compute


def _gather() -> Gather[OrbitsSpec]:
    from ecosweep.kinds.orbits.gather import gather

    return gather


def _analyse() -> Analyse[OrbitsSpec]:
    from ecosweep.kinds.orbits.analyse import analyse

    return analyse


def _plot() -> Plot[OrbitsSpec]:
    from ecosweep.kinds.orbits.plot import plot

    return plot


KIND = Kind(
    package=__name__,
    accepts=ANY_PATH | Feature.SEASON,
    plan=_plan,
    compute=Computation("compute", OrbitsSpec, COMPUTED, _compute),
    gather=_gather,
    analyse=_analyse,
    plot=_plot,
    outputs=OUTPUTS,
)
