"""The Floquet multipliers of an orbit, from the slopes of its segments.

Each segment's slopes are first taken across the orbit and within the conserved totals, which
removes the multipliers that are always 1 (Lust, 2001). All are kept as logarithms, whose imaginary
part is π for a negative one, as they may be too small for a float.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ecosweep.arrays import Array
from ecosweep.categories import Landmark
from ecosweep.dynamics.cycles.shooting import Shot

NEUTRAL = 1e-6  # a logarithm this near zero has no sign
SPREAD = 28  # e-folds below the largest, past which rounding has the others


@dataclass(frozen=True)
class Multipliers:
    own: Array  # among the species that are present
    invasion: Array  # of those that are absent

    @staticmethod
    @lru_cache(maxsize=16)
    def of(shot: Shot) -> "Multipliers":
        return Multipliers(_of_product(across_the_orbit(shot)), _of_product(shot.invasion))

    @property
    def leading(self) -> float:
        return float(np.append(self.own, self.invasion).real.max(initial=-np.inf))

    def test(self, bifurcation: Landmark) -> float:
        """Return what changes its sign at a bifurcation: the logarithm that is nearest to it,
        signed by whether an odd number have passed it."""
        angles = np.abs((self.invasion if bifurcation == Landmark.TRANSCRITICAL else self.own).imag)
        sizes = (self.invasion if bifurcation == Landmark.TRANSCRITICAL else self.own).real
        if bifurcation == Landmark.TORUS:
            sizes = sizes[(self.own.imag > 0) & (angles < np.pi)]
        else:
            sizes = sizes[angles == (np.pi if bifurcation == Landmark.PERIOD_DOUBLING else 0)]
        nearest = np.abs(sizes).min(initial=1)
        return float(nearest if np.count_nonzero(sizes > 0) % 2 else -nearest)

    def distance(self, other: "Multipliers") -> float:
        """How far any has moved, in a measure that shrinks those far from the unit circle."""
        apart = 0.0
        for ours, theirs in ((self.own, other.own), (self.invasion, other.invasion)):
            one, two = (np.exp(1j * m.imag) / (1 + np.exp(-m.real)) for m in (ours, theirs))
            gaps = np.abs(one[:, None] - two)
            apart = max(apart, *(gaps.min(axis, initial=1).max(initial=0) for axis in (0, 1)))
        return apart


def across_the_orbit(shot: Shot) -> Array:
    scales = shot.orbit.scales
    along = np.roll(shot.velocities, 1, axis=0) / scales
    trivial = np.concatenate([along[:, None], shot.laws * scales], axis=1)
    trivial /= np.abs(trivial).max(axis=2, keepdims=True) + 1e-300
    bases = np.linalg.qr(trivial.swapaxes(1, 2), "complete")[0][:, :, trivial.shape[1] :]
    slopes = shot.slopes * scales / scales[:, None]
    return np.asarray(np.roll(bases, -1, axis=0).swapaxes(1, 2) @ slopes @ bases)


def scaled_product(factors: Array) -> tuple[Array, float]:
    """Return the product, the last factor leftmost, as a matrix of size 1 and a logarithm."""
    logarithm = 0.0
    while True:
        sizes = np.abs(factors).max(axis=(1, 2), keepdims=True) + 1e-300
        factors, logarithm = factors / sizes, logarithm + np.log(sizes).sum()
        if len(factors) == 1:
            return factors[0], logarithm
        paired = len(factors) // 2 * 2
        factors = np.concatenate([factors[1:paired:2] @ factors[:paired:2], factors[paired:]])


def _of_product(factors: Array) -> Array:
    if not factors.shape[1]:
        return np.zeros(0, complex)
    matrix, logarithm = scaled_product(factors)
    values = np.linalg.eigvals(matrix).astype(complex)
    values = values[np.argsort(-np.abs(values), kind="stable")]
    logs = np.log(np.abs(values)) + logarithm + 1j * np.angle(values + 0j)
    lost = logs.real < logs[0].real - SPREAD
    if len(logs) == 2 and lost[1]:  # the determinant, taken factor by factor, still has it
        signs, sizes = np.linalg.slogdet(factors)
        negative = signs.prod() * values[0].real < 0
        logs[1] = complex(sizes.sum() - logs[0].real, np.pi * negative)
    elif not np.allclose(matrix, np.diag(matrix.diagonal()), rtol=0, atol=0):
        logs[lost] = -np.inf
    return logs
