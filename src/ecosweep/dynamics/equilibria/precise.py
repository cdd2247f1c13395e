"""The real solutions of a triangular chain without parameters, in 90-digit arithmetic."""

import threading
from collections.abc import Mapping
from typing import Any

import flint
import numpy as np

from ecosweep.arrays import Array
from ecosweep.dynamics.equilibria.chains import FREE_VALUES, free_unknowns, free_value
from ecosweep.dynamics.equilibria.elimination import Chain, Polynomial, coefficients

BITS = 300
NEGLIGIBLE = 1e-27  # a triple root keeps a third of the digits

_precision_lock = threading.Lock()  # flint has one precision for all threads


def solve_precisely(chain: Chain, unknowns: int) -> tuple[Array, bool]:
    """Return the solutions, shape (unknowns, solutions), and whether they sample a continuum."""
    free = free_unknowns(chain, unknowns)
    with _precision_lock, flint.ctx.workprec(BITS):
        points = [
            {x: flint.arb(free_value(sample, x)) for x in free}
            for sample in (FREE_VALUES if free else [0.0])
        ]
        for unknown, equation in chain.steps:
            powers = coefficients(equation, unknown)
            points = [
                point | {unknown: root}
                for point in points
                for root in _real_roots([_value(power, point) for power in powers])
            ]
        points = [p for p in points if all(_value(c, p) != 0 for c in chain.nonzero)]
    table = np.array([[float(point[x]) for point in points] for x in range(unknowns)])
    return table.reshape(unknowns, -1), bool(free)


def _value(polynomial: Polynomial, point: Mapping[int, Any]) -> Any:
    total = size = flint.arb(0)
    for powers, coefficient in polynomial.terms():
        term = flint.arb(coefficient)
        for unknown, power in enumerate(powers):
            if power:
                term *= point[unknown] ** power
        total, size = total + term, size + abs(term)
    return total.mid() if abs(total) > NEGLIGIBLE * size else flint.arb(0)


def _real_roots(values: list[Any]) -> list[Any]:
    if len(values) == 1 or values[-1] == 0:
        return []  # where the leading coefficient vanishes, another chain has the solutions
    if values[0] == 0:
        return [flint.arb(0), *(root for root in _real_roots(values[1:]) if root != 0)]
    degree = len(values) - 1
    if degree == 1:
        return [(-values[0] / values[1]).mid()]
    # In units of the roots' geometric mean, so that the matrix is balanced.
    unit = abs(values[0] / values[-1]).root(degree).mid()
    companion = flint.acb_mat(degree, degree)
    for row in range(degree):
        companion[row, degree - 1] = (-values[row] / values[-1] / unit ** (degree - row)).mid()
        if row:
            companion[row, row - 1] = 1
    distinct: list[Any] = []
    for root in companion.eig(algorithm="approx"):
        margin = NEGLIGIBLE * abs(root)
        if abs(root.imag) < margin and all(abs(root - other) > margin for other in distinct):
            distinct.append(root.real)
    return [(root * unit).mid() for root in distinct]
