"""Regime maps: which equilibria are there in each cell, and are they stable?"""

from typing import TYPE_CHECKING

from ecosweep.engine.computation import Computation, Compute
from ecosweep.engine.kind import Analyse, Gather, Kind, Planner, Plot
from ecosweep.kinds.regimes.outputs import OUTPUTS
from ecosweep.kinds.regimes.spec import (
    COMPUTED,
    CURVES,
    CYCLES,
    LINES,
    CurveSpec,
    CycleSpec,
    LineSpec,
    RegimesSpec,
)
from ecosweep.model.features import Feature

if TYPE_CHECKING:
    from ecosweep.kinds.regimes.settings import Settings


def _plan() -> "Planner[Settings, RegimesSpec]":
    from ecosweep.kinds.regimes.plan import plan
    from ecosweep.kinds.regimes.settings import Settings

    return Planner(Settings, plan)


def _compute() -> Compute[RegimesSpec]:
    from ecosweep.kinds.regimes.compute import compute

    return compute


def _lines() -> Compute[LineSpec]:
    from ecosweep.kinds.regimes.lines import compute

    return compute


def _cycles() -> Compute[CycleSpec]:
    from ecosweep.kinds.regimes.cycles import compute

    return compute


def _curves() -> Compute[CurveSpec]:
    from ecosweep.kinds.regimes.curves import compute

    return compute


def _gather() -> Gather[RegimesSpec]:
    from ecosweep.kinds.regimes.gather import gather

    return gather


def _analyse() -> Analyse[RegimesSpec]:
    from ecosweep.kinds.regimes.analyse import analyse

    return analyse


def _plot() -> Plot[RegimesSpec]:
    from ecosweep.kinds.regimes.plot import plot

    return plot


KIND = Kind(
    package=__name__,
    accepts=Feature.THRESHOLDS | Feature.SEASON,
    plan=_plan,
    compute=Computation("compute", RegimesSpec, COMPUTED, _compute),
    further=(
        Computation("lines", LineSpec, LINES, _lines),
        Computation("cycles", CycleSpec, CYCLES, _cycles),
        Computation("curves", CurveSpec, CURVES, _curves),
    ),
    gather=_gather,
    analyse=_analyse,
    plot=_plot,
    outputs=OUTPUTS,
)
