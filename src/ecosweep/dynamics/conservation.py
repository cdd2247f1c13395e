"""Linear conservation laws: weighted sums of the variables, such as S + I + R, that never change.

The weights are the null space of the rates, and of the jumps, at a few random states. The
arithmetic is exact, so units do not matter. Each call of a function counts as an unknown of its
own, so a law that rests on an identity such as sin² + cos² = 1 is missed, but none is invented.
"""

import math
import random
from collections.abc import Mapping
from functools import lru_cache, partial
from typing import Any, TypeAlias

import sympy
from sympy.polys.matrices import DomainMatrix
from sympy.polys.polyerrors import NotInvertible

from ecosweep.arrays import Array
from ecosweep.model.functions import Expr, choose, step
from ecosweep.model.model import Model, names_in
from ecosweep.model.program import evaluate

Vectors: TypeAlias = tuple[tuple[Expr, ...], ...]  # each with an entry for each variable

LARGEST_DRAW = 2**40  # a polynomial of degree d vanishes by chance once in this many over d
PRIME = 2**61 - 1  # modulo which numbers stay short, for a quick proof that there is no law


def conservation_laws(model: Model, noise: Vectors = ()) -> Vectors:
    """Return a basis of the laws that hold in every cell, with a weight for each variable.

    They also hold under each term of the ``noise``.
    """
    return _laws(model, noise)  # so that the cache has one key, whether or not noise is given


@lru_cache(maxsize=64)
def _laws(model: Model, noise: Vectors) -> Vectors:
    null_space = partial(_null_space, model, noise)
    try:
        if not null_space(sympy.GF(PRIME))[0]:
            return ()
        generic, constants = null_space(sympy.QQ)
        # Symbols are slow, so only those that the weights depend on, such as a yield, stay one.
        symbolic = [each for each in constants if null_space(sympy.QQ, each)[0] != generic]
        laws = null_space(sympy.QQ.frac_field(*symbolic))[0] if symbolic else generic
    except (ZeroDivisionError, NotInvertible):  # the equations have no value
        return ()
    return tuple(map(_without_divisors, laws))


def law_weights(model: Model, values: Mapping[str, Array], noise: Vectors = ()) -> Array:
    """Return the weights, shape (laws, variables, cells), for ``model.values(cells)``."""
    laws = conservation_laws(model, noise)
    table = evaluate([weight for law in laws for weight in law], values)
    return table.reshape(len(laws), len(model.variables), *table.shape[1:])


def _without_divisors(law: list[Expr]) -> tuple[Expr, ...]:
    """Write S + X/Y as Y·S + X, which has a value where Y is 0."""
    divisor = sympy.lcm_list([sympy.denom(weight) for weight in law]).primitive()[1]
    return tuple(sympy.cancel(weight * divisor) for weight in law)


def _null_space(
    model: Model, noise: Vectors, field: Any, redrawn: Expr = None
) -> tuple[list[list[Expr]], list[Expr]]:
    """Return the laws in echelon form, and the constants (swept names, calls) that were drawn."""
    constants = {each: field.from_sympy(each) for each in getattr(field, "symbols", ())}
    fixed = {sympy.Symbol(name): value for name, value in model.parameters.items()}

    def draw(seed: str) -> Any:
        return field.convert(random.Random(seed).randrange(1, LARGEST_DRAW))

    def value(part: Expr, known: dict[Expr, Any], sample: int) -> Any:
        if part in known:
            return known[part]
        if part.is_Add or part.is_Mul:
            terms = [value(term, known, sample) for term in part.args]
            known[part] = sum(terms) if part.is_Add else math.prod(terms)
        elif part.is_Pow:
            known[part] = value(part.base, known, sample) ** int(part.exp)
        elif part.is_Rational:
            known[part] = field.convert(part.p) / field.convert(part.q)
        elif part.func == choose:  # a law must hold on either branch, so on any blend of them
            condition, then, otherwise = part.args
            share = value(step(condition), known, sample)
            known[part] = share * value(then, known, sample) + (1 - share) * value(
                otherwise, known, sample
            )
        elif fixed.get(part, part) != part:
            known[part] = value(fixed[part], known, sample)
        elif names_in([part]) <= model.parameters.keys():
            known[part] = constants.setdefault(part, draw(f"{part} {part == redrawn}"))
        else:
            known[part] = draw(f"{sample} {len(known)}")
        return known[part]

    changes = [list(model.equations.values()), *map(list, noise)]
    changes += [
        [each.assignments.get(x.name, x) - x for x in model.symbols] for each in model.jumps
    ]
    size, rows = len(model.variables), []
    for sample in range(size):
        known: dict[Expr, Any] = {}
        rows += [[value(part, known, sample) for part in change] for change in changes]
    basis = DomainMatrix(rows, (len(rows), size), field).nullspace().rref()[0]
    return basis.to_Matrix().tolist(), list(constants)
