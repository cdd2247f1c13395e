"""The coefficients that say what happens beside a Hopf point or a fold.

They are those of Kuznetsov, Elements of Applied Bifurcation Theory, chapter 5. With A the Jacobian,
B and C are the second and third derivatives of the rates, as multilinear forms.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np
import sympy

from ecosweep.arrays import Array, Arrays
from ecosweep.categories import Criticality
from ecosweep.dynamics.conservation import law_weights
from ecosweep.model.calculus import along, at_states, linearise
from ecosweep.model.functions import Expr
from ecosweep.model.model import Model

DEGENERATE = 1e-7  # of its terms: a Hopf point is not placed well enough to sign a smaller sum


@lru_cache(maxsize=16)
def _derivative(model: Model, order: int) -> list[Expr]:
    if not order:
        return list(model.equations.values())
    direction = [sympy.Symbol(f"@{order}.{row}") for row in range(len(model.variables))]
    return along(_derivative(model, order - 1), model.symbols, direction)


def multilinear(model: Model, state: Array, cell: Arrays, *vectors: Array) -> Array:
    """Return B or C at one state. Complex vectors are taken apart, as expressions are real."""
    parts = np.array(list(product((0, 1), repeat=len(vectors))))
    directions = {
        f"@{order}.{row}": np.where(parts[:, order - 1], entry.imag, entry.real)
        for order, vector in enumerate(vectors, 1)
        for row, entry in enumerate(vector)
    }
    terms = at_states(model, _derivative(model, len(vectors)), state, cell | directions)
    return np.asarray((terms * np.array([1, 1j, -1, -1j])[parts.sum(axis=1)]).sum(axis=1))


@dataclass(frozen=True)
class Hopf:
    frequency: float
    vector: Array  # q, of unit length
    cubic: complex  # c₁ in the normal form z′ = iωz + c₁·z·|z|², with the state at 2·Re(z·q)
    terms: float  # what its modulus would be if nothing cancelled

    @property
    def lyapunov_coefficient(self) -> float:
        return (
            0.0 if self.criticality == Criticality.DEGENERATE else self.cubic.real / self.frequency
        )

    @property
    def criticality(self) -> Criticality:
        if not abs(self.cubic.real) > DEGENERATE * self.terms:
            return Criticality.DEGENERATE
        return Criticality.SUBCRITICAL if self.cubic.real > 0 else Criticality.SUPERCRITICAL


def hopf_form(model: Model, state: Array, cell: Arrays, frequency: float) -> Hopf:
    """``cell`` has one value of each parameter. Absent species have no part in it."""
    jacobian = linearise(model, state, cell)[0]
    present = ~model.populations | (state != 0) | (jacobian[:, state != 0] != 0).any(axis=1)
    unit = np.where(state != 0, np.abs(state), 1)[present]  # which balances the matrices
    matrix = jacobian[np.ix_(present, present)] * unit / unit[:, None]
    laws = law_weights(model, cell)[:, present] * unit
    laws *= frequency / (np.abs(laws).max(axis=1, keepdims=True) + 1e-300)
    rates, right = np.linalg.eig(matrix)
    pair = np.abs(rates - 1j * frequency).argmin()
    omega, q = rates[pair].imag, right[:, pair] / np.linalg.norm(right[:, pair] * unit)
    p = np.linalg.svd(matrix - rates[pair] * np.eye(len(q)))[0][:, -1].conj()

    def whole(vector: Array) -> Array:
        embedded = np.zeros(len(state), complex)
        embedded[present] = vector * unit
        return embedded

    def form(*vectors: Array) -> Array:
        return multilinear(model, state, cell, *map(whole, vectors))[present] / unit

    def solve(shift: complex, forcing: Array) -> Array:
        """Among states with the same totals, where the Jacobian is regular."""
        system = np.vstack([shift * np.eye(len(q)) - matrix, laws])
        return np.linalg.lstsq(system, np.nan_to_num(np.append(forcing, 0 * laws[:, 0])))[0]

    mean, second = solve(0, form(q, q.conj())), solve(2j * omega, form(q, q))
    terms = np.array([form(q, q, q.conj()), 2 * form(q, mean), form(q.conj(), second)])
    terms = terms * p / (2 * (p @ q))
    return Hopf(omega, whole(q), complex(terms.sum()), float(np.abs(terms).sum()))
