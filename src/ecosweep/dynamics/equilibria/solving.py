"""The roots of a set of equations: by elimination where that works, and else by a search."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from ecosweep.arrays import Array
from ecosweep.dynamics.equilibria import algebraic, numerical
from ecosweep.dynamics.equilibria.algebraic import Equations
from ecosweep.dynamics.equilibria.faces import faces_of
from ecosweep.dynamics.equilibria.roots import Roots
from ecosweep.model.functions import to_float
from ecosweep.model.model import Model, names_in


def can_eliminate(equations: Equations, unknowns: Equations) -> bool:
    return not faces_of(equations, unknowns).too_many and algebraic.is_solvable(equations, unknowns)


def roots_of(
    model: Model,
    equations: Equations,
    unknowns: Equations,
    values: Mapping[str, Array],
    only: Array | None = None,
) -> Roots:
    """The model's variables are the first of the ``unknowns``. Any others are of order 1."""
    count = len(values[""])
    swept = {name: values[name] for name in sorted(names_in(equations) - names_in(unknowns))}
    start = np.abs([to_float(model.exact(model.start.get(x.name, x))) for x in unknowns])
    start = np.where(start > 0, start, 1)
    search = partial(
        numerical.search, unknowns=unknowns, start=start, nonnegative=model.nonnegative
    )
    if can_eliminate(equations, unknowns):
        roots = algebraic.solve(equations, unknowns, swept, count, search)
    else:
        roots = search(equations, swept, count, only=only)
    if not roots.points.shape[1]:
        roots.add(np.full((len(unknowns), 1, count), np.nan), False)
    return roots
