"""The kinds of study. Only this list names them, and it is part of no job's key."""

from ecosweep.engine.kind import AnyKind
from ecosweep.kinds import (
    basins,
    fit,
    gillespie,
    noise,
    observed,
    orbits,
    regimes,
    spectrum,
    trajectories,
)

_LISTED: list[AnyKind] = [
    trajectories.KIND,
    regimes.KIND,
    basins.KIND,
    noise.KIND,
    gillespie.KIND,
    spectrum.KIND,
    orbits.KIND,
    observed.KIND,
    fit.KIND,
]
KINDS = {kind.name: kind for kind in _LISTED}
