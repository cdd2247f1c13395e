"""The level of the start: the states at which every conserved total has its starting value.

A path never leaves it, so equilibria are sought there, and their stability is judged within it.
"""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
import sympy

from ecosweep.arrays import Array, Arrays, total
from ecosweep.dynamics.conservation import conservation_laws, law_weights
from ecosweep.model.calculus import linearise
from ecosweep.model.functions import Expr
from ecosweep.model.model import Model


def has_level(model: Model) -> bool:
    """Whether something is conserved and something moves."""
    return 0 < len(conservation_laws(model)) < len(model.variables)


@lru_cache(maxsize=32)
def level_equations(model: Model) -> tuple[Expr, ...]:
    """Return each total less its starting value, to be evaluated with ``level_values``."""
    renamed = {x: sympy.Symbol(f"{x.name}@start") for x in model.symbols}
    moved = [x - model.start[x.name].xreplace(renamed) for x in model.symbols]
    laws = conservation_laws(model) if has_level(model) else ()
    return tuple(sympy.Matrix(law).dot(moved) for law in laws)


def level_values(model: Model, cells: Mapping[str, Array]) -> Arrays:
    """Return the parameters' values, and those of swept starts under names of their own."""
    values = model.values(cells)
    swept = [name for name in model.variables if name in cells]
    return values | {f"{x}@start": cells[x] + values[""] for x in swept}


@lru_cache(maxsize=32)
def dependent_variables(model: Model) -> list[int]:
    """Return for each law a variable that is in no other, and so follows from its total."""
    laws, chosen = conservation_laws(model), []
    for law in laws:
        own = [i for i, weight in enumerate(law) if weight and sum(w[i] != 0 for w in laws) == 1]
        chosen.append(min(own, key=lambda i: not law[i].is_Rational))  # a swept weight may be 0
    return chosen


def ties(model: Model) -> tuple[tuple[int, tuple[Expr, ...]], ...]:
    """Return each dependent variable, and how it changes with each of the others on the level."""
    laws = conservation_laws(model) if has_level(model) else ()
    return tuple(
        (own, tuple(-weight / law[own] * int(i != own) for i, weight in enumerate(law)))
        for law, own in zip(laws, dependent_variables(model), strict=False)
    )


def unit_weights(model: Model, values: Mapping[str, Array]) -> Array:
    """Return the laws' weights, scaled so that those of the dependent variables are 1."""
    weights = law_weights(model, values)
    with np.errstate(all="ignore"):
        return weights / weights[range(len(weights)), dependent_variables(model)][:, None]


def linearise_on_level(
    model: Model, states: Array, values: Mapping[str, Array]
) -> tuple[Array, Array]:
    """Return what ``linearise`` does, with the dependent variables eliminated."""
    return on_level(model, *linearise(model, states, values), values)


def on_level(
    model: Model, jacobian: Array, sizes: Array, values: Mapping[str, Array]
) -> tuple[Array, Array]:
    if not has_level(model):
        return jacobian, sizes
    dependent = dependent_variables(model)
    free = [i for i in range(len(jacobian)) if i not in dependent]
    weights = unit_weights(model, {**values, "": np.broadcast_to(0, jacobian.shape[2:])})

    def eliminated(matrix: Array, slopes: Array) -> Array:
        through = matrix[free][:, dependent].swapaxes(0, 1)[:, :, None] * slopes[:, None, free]
        return matrix[free][:, free] + total(through)

    return eliminated(jacobian, -weights), eliminated(sizes, np.abs(weights))
