"""Eigenvalues of Jacobians, with what is zero but for rounding set to zero.

Each entry comes with the size of the terms that it is made of, and may be off by ``TOLERANCE``
times that. So the verdict does not depend on the units of the variables or of time.
"""

import numpy as np

from ecosweep.arrays import Array

TOLERANCE = 1e-11  # range values have 12 digits
NEAR_AXIS = 1e-5  # of the largest eigenvalue: as far as rounding moves even a triple one
SOLVER_ERROR = 1e-14  # of the largest eigenvalue: LAPACK's own
SPLIT = 1e-7  # rounding splits a double eigenvalue by √ε, perhaps into a complex pair


def eigenvalues(jacobian: Array, sizes: Array) -> tuple[Array, Array]:
    """Return real and imaginary parts, shape (n, ...), leading first, for matrices (n, n, ...)."""
    slack = TOLERANCE * sizes
    jacobian = _snap(jacobian, slack)
    if len(jacobian) == 1:
        return jacobian[0], 0 * jacobian[0]
    return _of_plane(jacobian, slack) if len(jacobian) == 2 else _of_space(jacobian, slack)


def _snap(value: Array, slack: Array) -> Array:
    return np.where(np.abs(value) <= slack, 0.0, value)


def _of_plane(jacobian: Array, slack: Array) -> tuple[Array, Array]:
    (a, b), (c, d) = jacobian
    (da, db), (dc, dd) = slack
    coupling, coupling_slack = b * c, db * np.abs(c) + dc * np.abs(b)
    half_trace = 0.5 * _snap(a + d, da + dd)
    determinant = _snap(a * d - coupling, da * np.abs(d) + dd * np.abs(a) + coupling_slack)
    half_gap = 0.5 * (a - d)
    discriminant = half_gap * half_gap + coupling
    discriminant = _snap(discriminant, np.abs(half_gap) * (da + dd) + coupling_slack)
    width = np.sqrt(np.abs(discriminant))
    rotating = (discriminant < 0) & (determinant > 0)
    outer = np.where(determinant == 0, 2 * half_trace, half_trace + np.copysign(width, half_trace))
    inner = determinant / np.where(outer == 0, 1, outer) + 0.0
    real = np.where(rotating, half_trace, [np.maximum(outer, inner), np.minimum(outer, inner)])
    frequency = width * rotating
    return real, np.stack([frequency, 0 - frequency])


def _of_space(jacobian: Array, slack: Array) -> tuple[Array, Array]:
    finite = np.isfinite(jacobian).all(axis=(0, 1))
    matrices, slack = (np.moveaxis(part[:, :, finite], -1, 0) for part in (jacobian, slack))
    values = np.linalg.eigvals(matrices).astype(complex)
    radius = np.abs(values).max(axis=1, keepdims=True)
    radius = np.maximum(radius, np.einsum("kii->k", slack)[:, None] / TOLERANCE)
    close = (np.abs(values.real) < NEAR_AXIS * radius) & (values.real != 0)
    if (unclear := close.any(axis=1)).any():
        # To first order, a change E of the matrix moves an eigenvalue by w·E·v.
        again, right = np.linalg.eig(matrices[unclear])
        left = np.linalg.pinv(right, rcond=1e-30)
        shift = np.einsum("kij,kjl,kli->ki", np.abs(left), slack[unclear], np.abs(right))
        shift = np.minimum(shift + SOLVER_ERROR * radius[unclear], NEAR_AXIS * radius[unclear])
        values[unclear] = _snap(again.real, shift) + 1j * _snap(again.imag, shift)
    values.imag = _snap(values.imag, SPLIT * np.abs(values.real))
    spectrum = np.full(jacobian.shape[1:], complex(np.nan, np.nan))
    spectrum[:, finite] = np.sort(values, axis=1)[:, ::-1].T
    return spectrum.real, spectrum.imag
