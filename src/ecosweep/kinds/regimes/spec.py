from dataclasses import dataclass

from ecosweep.engine.reducers import Computed
from ecosweep.engine.spec import Spec


@dataclass(frozen=True, kw_only=True)
class RegimesSpec(Spec):
    # Where not every face is searched: the most species present, or absent, on one that is.
    depth: int | None = None


@dataclass(frozen=True, kw_only=True)
class LineSpec(Spec):
    """Of lines through the sweep. Each stands in a shard as the cell at which it begins."""

    along: str
    scan: list[float]


@dataclass(frozen=True, kw_only=True)
class CycleSpec(LineSpec):
    axis: list[float]  # the swept values, at which the cycles are listed
    whole_curves: bool  # whether the steps between those are kept too
    seconds: float  # of counted work, after which no more is followed


@dataclass(frozen=True, kw_only=True)
class CurveSpec(Spec):
    """Of maps over two names. Each stands in a shard as the cell at its corner."""

    scans: dict[str, list[float]]
    logarithmic: list[str]


COMPUTED = {
    **dict.fromkeys(("regime", "search", "found", "stable_states"), Computed()),
    "equilibria": Computed(("equilibrium", "variable")),
    "equilibrium_type": Computed(("equilibrium",)),
    "eigenvalue_real": Computed(("equilibrium", "eigenvalue")),
    "eigenvalue_imag": Computed(("equilibrium", "eigenvalue")),
}
# Each line or map has tables of its own, which are padded to one length.
CYCLES = {
    **dict.fromkeys(
        ("branch", "landmark", "swept", "value", "period", "leading"), Computed(("cycle",))
    ),
    **dict.fromkeys(("low", "mean", "high"), Computed(("cycle", "variable"))),
    **dict.fromkeys(("irregular", "unfollowed"), Computed()),
}
CURVES = {
    **dict.fromkeys(("curve", "type"), Computed(("point",))),
    "place": Computed(("point", "axis")),
    "state": Computed(("point", "variable")),
}
LINES = {
    **dict.fromkeys(
        ("type", "value", "angular_frequency", "lyapunov_coefficient", "criticality"),
        Computed(("bifurcation",)),
    ),
    "state": Computed(("bifurcation", "variable")),
}
