"""The real solutions of a triangular chain in many cells at once, with bounds on their errors."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from ecosweep.arrays import Array
from ecosweep.dynamics.equilibria.elimination import Chain, Polynomial, coefficients

Terms: TypeAlias = list[tuple[float, list[int]]]  # a coefficient and the generators it multiplies

ROUNDING = 4e-16
LARGEST_ERROR = 1e-5  # relative; beyond it, a solution's sign or its being distinct is in doubt

# Where a continuum is sampled. Unremarkable numbers, so as not to land on a special point of it.
FREE_VALUES = (0.37, 3.7, 0.037, 37.0, 3.7e-3, 370.0, 3.7e-5, 3.7e4, -0.37, -37.0)


def terms_of(polynomials: Sequence[Polynomial]) -> list[Terms]:
    """Convert to floats, all scaled alike so that none overflows."""
    scale = max(abs(value) for polynomial in polynomials for value in polynomial.coeffs())
    return [
        [
            (float(value / scale), [i for i, power in enumerate(powers) for _ in range(power)])
            for powers, value in polynomial.terms()
        ]
        for polynomial in polynomials
    ]


def bounded_value(terms: Terms, known: Mapping[int, Array], error: Any) -> tuple[Any, Any]:
    """Return a polynomial's value and a bound on its error, given that of the known values."""
    total, size = np.zeros(()), np.zeros(())
    for coefficient, factors in terms:
        term: Any = coefficient
        for factor in factors:
            term = term * known[factor]
        total, size = total + term, size + np.abs(term)
    degree = max((len(factors) for _, factors in terms), default=0)
    return total, size * (degree * error + ROUNDING)


def free_unknowns(chain: Chain, unknowns: int) -> list[int]:
    return sorted(set(range(unknowns)) - {unknown for unknown, _ in chain.steps})


def free_value(sample: Any, unknown: int) -> Any:
    return sample * (1 + unknown / 16)


class QuickChain:
    """Solves in floating point, and knows in which cells the answer is in doubt."""

    def __init__(self, chain: Chain, unknowns: int) -> None:
        self.unknowns = unknowns
        self.free = free_unknowns(chain, unknowns)
        self.steps = [(x, terms_of(coefficients(equation, x))) for x, equation in chain.steps]
        self.nonzero = [terms_of([condition])[0] for condition in chain.nonzero]

    def solve(self, parameters: Sequence[Array], cells: int) -> tuple[Array, Array, Array]:
        """Return the solutions, their relative errors, and the cells in doubt.

        Solutions have the shape (unknowns, solutions, cells), and are NaN where there is none.
        """
        samples = np.array(FREE_VALUES if self.free else [0.0])[:, None]
        given = dict(enumerate(parameters, self.unknowns))
        solved = {x: free_value(samples, x) for x in self.free}
        real = np.ones((len(samples), cells), bool)
        error = np.full(real.shape, ROUNDING / 4)
        doubtful = np.zeros(cells, bool)
        for unknown, powers in self.steps:
            pairs = [bounded_value(terms, given | solved, error) for terms in powers]
            values, bounds = (
                [np.broadcast_to(part, real.shape) for part in parts]
                for parts in zip(*pairs, strict=True)
            )
            if len(powers) == 2 and not powers[0]:
                roots, root_error = np.zeros((1, *real.shape)), np.zeros((1, *real.shape))
                unclear = ~(bounds[1] < LARGEST_ERROR * np.abs(values[1]))
            else:
                roots, root_error, unclear = _real_roots(values, bounds)
            doubtful |= (unclear & real).any(axis=0)
            solved = {x: _repeat(value, roots.shape) for x, value in solved.items()}
            solved[unknown] = roots.reshape(-1, cells)
            real = (real & ~np.isnan(roots)).reshape(-1, cells)
            error = np.maximum(error, root_error).reshape(-1, cells)
        for terms in self.nonzero:
            value, bound = bounded_value(terms, given | solved, error)
            real = real & (bound != 0)  # every term is exactly zero
            doubtful |= (real & ~(np.abs(value) > 10 * bound)).any(axis=0)
        points = np.stack([np.where(real, solved[x], np.nan) for x in range(self.unknowns)])
        return points, error, doubtful


def _repeat(value: Array, shape: tuple[int, ...]) -> Array:
    return np.broadcast_to(value, shape).reshape(-1, shape[-1])


def _real_roots(values: list[Array], bounds: list[Array]) -> tuple[Array, Array, Array]:
    """Return the roots (NaN if complex), their relative errors, and where any is unclear."""
    if len(values) == 2:
        # There is one root whatever the error, so Newton's method can vouch for it afterwards.
        error = np.where(bounds[0] == 0, 0, bounds[0] / np.abs(values[0]))
        error = error + bounds[1] / np.abs(values[1])
        return (-values[0] / values[1])[None], error[None], ~np.isfinite(error)
    if len(values) == 3:
        c, b, a = values
        relative = bounds[0] / np.abs(c) + bounds[2] / np.abs(a)
        discriminant = b * b - 4 * a * c
        bound = 2 * np.abs(b) * bounds[1] + 4 * np.abs(a * c) * relative
        width = np.sqrt(np.abs(discriminant))
        q = np.where(discriminant < 0, np.nan, -0.5 * (b + np.copysign(width, b)))
        error = relative + (bounds[1] + 0.5 * bound / width) / (np.abs(b) + width)
        clear = (error < LARGEST_ERROR) & (bound < 1e-3 * np.abs(discriminant))
        return np.stack([q / a, c / q]), np.stack([error, error]), ~clear
    return _companion_roots(values, bounds)


def _companion_roots(values: list[Array], bounds: list[Array]) -> tuple[Array, Array, Array]:
    degree = len(values) - 1
    companion = np.zeros((*values[0].shape, degree, degree))
    companion[..., 1:, :-1] = np.eye(degree - 1)
    companion[..., -1] = np.stack([-value / values[-1] for value in values[:-1]], axis=-1)
    usable = np.isfinite(companion).all(axis=(-2, -1))
    companion[~usable] = 0
    roots = np.moveaxis(np.linalg.eigvals(companion).astype(complex), -1, 0)
    for _ in range(2):  # Newton's method polishes, and its last step measures what is left
        height, slope, bound = values[-1] + 0 * roots, 0 * roots, bounds[-1]
        for value, spread in zip(values[-2::-1], bounds[-2::-1], strict=True):
            height, slope = height * roots + value, slope * roots + height
            bound = bound * np.abs(roots) + spread
        shift = (bound + np.abs(height)) / np.abs(slope)
        roots = roots - height / slope
    real = roots.imag == 0
    error = shift / np.abs(roots)
    crowded = sum(np.abs(roots - other) < 1e3 * shift for other in roots) != 1
    clear = ~crowded & (~real | (error < LARGEST_ERROR))
    return np.where(real, roots.real, np.nan), error, ~(usable & clear.all(axis=0))
