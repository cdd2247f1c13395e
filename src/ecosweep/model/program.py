"""Expressions lowered to a list of arithmetic steps, which NumPy runs or a kernel is written from.

A step that occurs twice is done once. The order of the steps follows from the expressions alone,
so the rounding is the same in every process.
"""

import operator
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import lru_cache, reduce
from typing import Any, TypeAlias

import numpy as np
import sympy

from ecosweep.arrays import Array
from ecosweep.model.functions import NUMERIC, Expr, name_of, to_float

Operand: TypeAlias = int | float | str  # the result of a step, a literal, or the name of an input

_OPERATIONS: dict[str, Callable[..., Any]] = NUMERIC | {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "negate": operator.neg,
    "fma": lambda a, b, c: a * b + c,
}


class Program:
    def __init__(self, expressions: Iterable[Expr], constants: Collection[Expr] = ()) -> None:
        """``constants`` are multiplied last, so that a·X·Y and b·X·Y share X·Y."""
        self.steps: list[tuple[str, tuple[Operand, ...]]] = []
        self._constants = constants
        self._numbered: dict[str, int] = {}
        self._lowered: dict[Expr, Operand] = {}
        self.outputs = [self._lower(sympy.S(expression)) for expression in expressions]

    def _step(self, operation: str, *operands: Operand) -> int:
        key = repr((operation, operands))  # as text, because step 1 equals the literal 1.0
        if key not in self._numbered:
            self._numbered[key] = len(self.steps)
            self.steps.append((operation, operands))
        return self._numbered[key]

    def _lower(self, expression: Expr) -> Operand:
        if expression not in self._lowered:
            self._lowered[expression] = self._lower_new(expression)
        return self._lowered[expression]

    def _lower_new(self, expression: Expr) -> Operand:
        if expression.is_Symbol:
            return expression.name
        if not expression.args:
            return to_float(expression)
        if expression.is_Add:
            return self._sum(expression.args)
        if expression.is_Mul or expression.is_Pow:
            negative, above, below = self._factors(expression)
            if below:  # first, as in N·P/(N + P) the product underflows long before the result
                above[0] = self._step("/", above[0], self._product(below))
            value = self._product(above)
            return self._step("negate", value) if negative else value
        return self._step(name_of(expression), *map(self._lower, expression.args))

    def _factors(self, term: Expr) -> tuple[bool, list[Operand], list[Operand]]:
        coefficient, rest = term.as_coeff_Mul(rational=True)
        above: list[Operand] = []
        below: list[Operand] = []
        for factor in sorted(sympy.Mul.make_args(rest), key=lambda part: part in self._constants):
            base, exponent = factor.args if factor.is_Pow else (factor, 1)
            if base != 1:
                raised = self._power(self._lower(base), abs(int(exponent)))
                (above if exponent > 0 else below).append(raised)
        if abs(coefficient) != 1 or not above:
            above.append(to_float(abs(coefficient)))
        return bool(coefficient < 0), above, below

    def _power(self, base: Operand, exponent: int) -> Operand:
        if exponent == 1:
            return base
        half = self._power(base, exponent // 2)
        square = self._step("*", half, half)
        return self._step("*", square, base) if exponent % 2 else square

    def _product(self, factors: list[Operand]) -> Operand:
        return reduce(lambda left, right: self._step("*", left, right), factors)

    def _sum(self, terms: Iterable[Expr]) -> Operand:
        first, *others = sorted(terms, key=lambda term: term.is_Mul)
        total = self._lower(first)
        for term in others:
            negative, above, below = self._factors(term)
            if below or len(above) == 1:
                size = self._lower(-term if negative else term)
                total = self._step("-" if negative else "+", total, size)
            else:
                last = self._step("negate", above[-1]) if negative else above[-1]
                total = self._step("fma", self._product(above[:-1]), last, total)
        return total

    def __call__(self, values: Mapping[str, Any]) -> list[Any]:
        results: list[Any] = []

        def fetch(operand: Operand) -> Any:
            if isinstance(operand, int):
                return results[operand]
            return np.asarray(values[operand] if isinstance(operand, str) else operand, float)

        with np.errstate(all="ignore"):
            for operation, operands in self.steps:
                results.append(_OPERATIONS[operation](*map(fetch, operands)))
        return [fetch(output) for output in self.outputs]


@lru_cache(maxsize=1024)
def _program(expressions: tuple[Expr, ...]) -> Program:
    return Program(expressions)


def evaluate(expressions: Iterable[Expr], values: Mapping[str, Any]) -> Array:
    """Return the expressions along a new first axis, broadcast to the shape of all ``values``.

    >>> x = sympy.Symbol("x")
    >>> evaluate([x**2 - 1, 7], {"x": [2, 3]})
    array([[3., 8.],
           [7., 7.]])
    """
    results = _program(tuple(expressions))(values)
    shape = np.broadcast_shapes(*{np.shape(value) for value in values.values()})
    table = np.empty((len(results), *shape))
    for index, result in enumerate(results):
        table[index] = result
    return table
