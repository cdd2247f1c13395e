"""The equilibria of a flow or the fixed points of a model with a season, under one name."""

from collections.abc import Mapping

from ecosweep.arrays import Array, Arrays
from ecosweep.dynamics.bifurcations import find_bifurcations
from ecosweep.dynamics.equilibria import Equilibria, find_equilibria
from ecosweep.model.model import Model


def steady_states(
    model: Model, cells: Mapping[str, Array], guesses: Array | None = None
) -> Equilibria:
    if not model.season:
        return find_equilibria(model, cells)
    from ecosweep.dynamics.fixed_points import find_fixed_points  # the compiler, which flows spare

    return find_fixed_points(model, cells, guesses)


def bifurcations(model: Model, name: str, scan: Array, lines: Arrays) -> Arrays:
    if not model.season:
        return find_bifurcations(model, name, scan, lines)
    from ecosweep.dynamics.fixed_points.bifurcations import find_bifurcations_of_seasons

    return find_bifurcations_of_seasons(model, name, scan, lines)
