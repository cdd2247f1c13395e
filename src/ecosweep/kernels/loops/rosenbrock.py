"""Di Marzo's Rodas5, a linearly implicit step for stiff equations: order 5, L-stable.

Its matrix is factored without pivoting, as lanes cannot swap rows apart. A poor pivot shows as a
large error, and the shorter step that follows makes the diagonal dominate.
"""

from math import inf

import numpy as np

from ecosweep.arrays import Array
from ecosweep.kernels.compiler import inlined
from ecosweep.kernels.lanes import Lanes, fma, full, load, store, where

from .field import balanced, rates
from .model import ROWS, jacobian, time_derivative

GAMMA = 0.19
STAGES = 8


def _triangle(*rows: tuple[float, ...]) -> Array:
    return np.array([[*row, *[0.0] * (STAGES - len(row))] for row in [(), *rows]])


# fmt: off
_SIXTH = (-14.09640773051259, 6.925207756232704, -41.47510893210728, 2.343771018586405,
          24.13215229196062)
A = _triangle(
    (2.0,),
    (3.040894194418781, 1.041747909077569),
    (2.576417536461461, 1.622083060776640, -0.9089668560264532),
    (2.760842080225597, 1.446624659844071, -0.3036980084553738, 0.2877498600325443),
    _SIXTH,
    (*_SIXTH, 1.0),
    (*_SIXTH, 1.0, 1.0),
)
C = _triangle(
    (-10.31323885133993,),
    (-21.04823117650003, -7.234992135176716),
    (32.22751541853323, -4.943732386540191, 19.44922031041879),
    (-20.69865579590063, -8.816374604402768, 1.260436877740897, -0.7495647613787146),
    (-46.22004352711257, -17.49534862857472, -289.6389582892057, 93.60855400400906,
     318.3822534212147),
    (34.20013733472935, -14.15535402717690, 57.82335640988400, 25.83362985412365,
     1.408950972071624, -6.551835421242162),
    (42.57076742291101, -13.80770672017997, 93.98938432427124, 18.77919633714503,
     -31.58359187223370, -6.685968952921985, -5.810979938412932),
)
TIMES = np.array([0, 0.38, 0.3878509998321533, 0.4839718937873840, 0.4570477008819580, 1, 1, 1])
DRIFTS = np.array([GAMMA, -0.1823079225333714636, -0.319231832186874912, 0.3449828624725343,
                   -0.377417564392089818, 0, 0, 0])
# fmt: on

# Rows of the workspace, after the matrix.
MEMORY = ROWS * ROWS
STAGE = MEMORY + ROWS


@inlined
def _factor(x: Lanes, t: Lanes, h: Lanes, p: Lanes, work: Array) -> None:
    """Leave the LU factors of 1/(γh) − J in ``work``, with the pivots inverted."""
    for entry in range(MEMORY):
        store(work, entry, full(0.0, 1))
    jacobian(x, t, p, work)
    for entry in range(MEMORY):
        slope = load(work, entry, 1)
        store(work, entry, where(abs(slope) < inf, -slope, 0.0))  # a real power's, at zero
    rate = 1.0 / h
    for i in range(ROWS):
        diagonal = load(work, i * ROWS + i, 1)
        store(work, i * ROWS + i, fma(rate, 1 / GAMMA, diagonal))
        store(work, MEMORY + i, 1.0 / (rate + abs(diagonal)))
    for i in range(ROWS):
        inverse = 1.0 / load(work, i * ROWS + i, 1)
        store(work, i * ROWS + i, inverse)
        for below in range(i + 1, ROWS):
            factor = -load(work, below * ROWS + i, 1) * inverse
            store(work, below * ROWS + i, factor)
            for j in range(i + 1, ROWS):
                entry = below * ROWS + j
                store(work, entry, fma(factor, load(work, i * ROWS + j, 1), load(work, entry, 1)))


@inlined
def _solve(work: Array, at: int) -> None:
    for i in range(ROWS):
        total = load(work, at + i, 1)
        for j in range(i):
            total = fma(load(work, i * ROWS + j, 1), load(work, at + j, 1), total)
        store(work, at + i, total)
    for i in range(ROWS - 1, -1, -1):
        total = load(work, at + i, 1)
        for j in range(ROWS - 1, i, -1):
            total = fma(-load(work, i * ROWS + j, 1), load(work, at + j, 1), total)
        store(work, at + i, total * load(work, i * ROWS + i, 1))


@inlined
def attempt(x: Lanes, slope: Lanes, t: Lanes, h: Lanes, p: Lanes, work: Array) -> tuple[Lanes, ...]:
    """Return what ``dormand_prince.attempt`` does."""
    p = balanced(x, t, p)
    _factor(x, t, h, p, work)
    drift, rate = h * time_derivative(x, t, p), 1.0 / h
    y = x
    for stage in range(STAGES):
        move = carried = full(0.0, ROWS)
        for earlier in range(stage):
            k = load(work, STAGE + earlier * ROWS, ROWS)
            move = fma(k, A[stage, earlier], move)
            carried = fma(k, C[stage, earlier], carried)
        y = x + move
        f = rates(y, fma(h, TIMES[stage], t), p) if stage else slope
        store(work, STAGE + stage * ROWS, fma(carried, rate, fma(drift, DRIFTS[stage], f)))
        _solve(work, STAGE + stage * ROWS)
    error = load(work, STAGE + (STAGES - 1) * ROWS, ROWS)
    new = y + error
    return new, rates(new, t + h, p), error, load(work, MEMORY, ROWS), h < 0.0
