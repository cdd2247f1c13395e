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


COMPUTED = {
    **dict.fromkeys(("regime", "search", "found"), Computed()),
    "equilibria": Computed(("equilibrium", "variable")),
    "equilibrium_type": Computed(("equilibrium",)),
    "eigenvalue_real": Computed(("equilibrium", "eigenvalue")),
    "eigenvalue_imag": Computed(("equilibrium", "eigenvalue")),
}
LINES = {
    **dict.fromkeys(("type", "value", "angular_frequency"), Computed(("bifurcation",))),
    "state": Computed(("bifurcation", "variable")),
}
