"""The size of each variable at which the terms of the equations balance.

Terms that are added should be alike in size, and the argument of exp or tanh should be near 1.
In logarithms each such wish is a linear equation, and least squares reconciles them. So the
scales follow a change of units: N·(1 − N/K) gives K, whatever the start.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from ecosweep.arrays import Array, total
from ecosweep.model.functions import Expr, absolute, maximum, minimum, power, sqrt, to_float
from ecosweep.model.model import names_in
from ecosweep.model.program import evaluate

WEIGHT_OF_START = 1e-6  # so small that the start decides only what the terms leave open
ROUND_UP_FROM = 0.6  # not a half, which a balance often hits, and CPUs would round differently


def balanced_scales(
    equations: Sequence[Expr], unknowns: Sequence[Expr], swept: Mapping[str, Array], start: Array
) -> tuple[Array, Array]:
    """Return the scales, and the factor by which terms still differ there, as powers of two.

    ``swept`` has an entry without a name. Both results have shape (unknowns, cells).
    """
    balance = _Balance(unknowns, swept)
    size, cells = len(unknowns), len(swept[""])
    with np.errstate(all="ignore"):
        for equation in equations:
            balance.size_of(equation)
    wishes = [np.where(np.isfinite(each).all(axis=0), each, 0) for each in balance.wishes]
    prior = WEIGHT_OF_START * np.column_stack([np.eye(size), -np.log2(start)])
    normal = np.repeat(prior[:, :, None], cells, axis=2)
    for wish in wishes:
        normal += wish[:-1, None] * wish
    normal = np.moveaxis(normal, -1, 0)
    exponents = np.linalg.solve(normal[..., :-1], -normal[..., -1:])[..., 0].T
    misfit = np.zeros((size, cells))
    for wish in wishes:
        off = np.abs(total(wish[:-1] * exponents) + wish[-1])
        misfit = np.maximum(misfit, off * (wish[:-1] != 0))
    scale, spread = np.floor(np.array([exponents, misfit]) + 1 - ROUND_UP_FROM).astype(int)
    return np.ldexp(1.0, scale), np.ldexp(1.0, spread)


class _Balance:
    """A size is log₂ of a monomial: each unknown's exponent and then a constant, by cell."""

    def __init__(self, unknowns: Sequence[Expr], swept: Mapping[str, Array]) -> None:
        self.unknowns, self.names, self.swept = list(unknowns), names_in(unknowns), swept
        self.wishes: list[Array] = []  # sizes that should be zero

    def size_of(self, part: Expr) -> Array:
        size = np.zeros((len(self.unknowns) + 1, len(self.swept[""])))
        if part in self.unknowns:
            size[self.unknowns.index(part)] = 1
        elif self._is_constant(part):
            size[-1] = np.log2(np.abs(self._value(part)))
        elif part.is_Mul:
            size = total(np.array([self.size_of(factor) for factor in part.args]))
        elif part.is_Add or part.func in (minimum, maximum):
            terms = np.array([self.size_of(term) for term in part.args])
            counts = np.isfinite(terms).all(axis=1, keepdims=True)  # a term that is 0 has no say
            size = total(np.where(counts, terms, 0)) / counts.sum(axis=0)
            self.wishes.extend(terms - size)
        elif (part.is_Pow or part.func == power) and self._is_constant(part.args[1]):
            size = self.size_of(part.args[0]) * self._value(part.args[1])
        elif part.func in (sqrt, absolute):
            size = self.size_of(part.args[0]) / (2 if part.func == sqrt else 1)
        else:
            self.wishes.append(self.size_of(part.args[-1]))
        return size

    def _is_constant(self, part: Expr) -> bool:
        return not names_in([part]) & self.names

    def _value(self, part: Expr) -> Array | float:
        return to_float(part) if part.is_Rational else evaluate([part], self.swept)[0]
