"""Follows one curve of bifurcations, by pseudo-arclength continuation."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from ecosweep.arrays import Array
from ecosweep.dynamics.curves.defining import E_FOLDS, PAIRED, Defining

LONGEST_STEP, SHORTEST_STEP, MOST_STEPS = 0.03, 1e-7, 1500
LEAST_COSINE = 0.99
ITERATIONS = 8
# The difference step and the last step of Newton's method. A season's slopes are less exact.
EXACT, INTEGRATED = (1e-6, 1e-9), (1e-5, 1e-6)
RANK = 1e-7  # of the largest singular value: where branches cross, the equations lose one
ACROSS = 1e-3  # by which a tangent may miss the equations, or else the curve goes another way
GONE = 16 / E_FOLDS  # a population's fall or rise from the curve's start, at which that ends


class Astray(Exception):
    """Newton's method has not come back to the curve."""


@dataclass(frozen=True)
class Point:
    unknowns: Array
    tangent: Array
    spectrum: Array


def onto_curve(system: Defining, guess: Array, direction: Array) -> Point:
    """Correct a guess at right angles to the ``direction``, which the tangent then keeps to."""
    model = system.plane.model
    shift, tolerance = INTEGRATED if model.season and model.flows else EXACT
    size, unknowns = len(guess), guess
    moves = shift * np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)])
    for _ in range(ITERATIONS):
        residuals, spectra = system(unknowns[:, None] + moves)
        slopes = (residuals[:, 1 : size + 1] - residuals[:, size + 1 :]) / (2 * shift)
        if not np.isfinite(residuals).all():
            break
        norms = np.linalg.norm(slopes, axis=1) + 1e-300
        matrix = np.vstack([slopes / norms[:, None], direction])
        right = np.column_stack([np.append(-residuals[:, 0] / norms, 0), np.eye(len(matrix))[-1]])
        step, tangent = np.linalg.lstsq(matrix, right, RANK)[0].T
        if np.abs(matrix[:-1] @ tangent).max() > ACROSS * np.linalg.norm(tangent):
            break
        unknowns = unknowns + step
        if np.abs(step).max() < tolerance and np.abs(right[:, 0]).max() < 100 * tolerance:
            return Point(unknowns, tangent / np.linalg.norm(tangent), spectra[0])
        if np.abs(step).max() > LONGEST_STEP:
            break
    raise Astray


def where_zero(system: Defining, one: Point, other: Point, test: Callable[[Point], float]) -> Point:
    chord = other.unknowns - one.unknowns

    def at(share: float) -> Point:
        if share in (0, 1):
            return other if share else one
        return onto_curve(system, one.unknowns + share * chord, chord / np.linalg.norm(chord))

    return at(brentq(lambda share: test(at(share)), 0, 1, xtol=1e-10))


def trace(system: Defining, start: Point) -> tuple[list[Point], bool]:
    """Go on to the edge of the map, or to where the curve ends. Say also whether it has closed."""
    points, step = [start], LONGEST_STEP / 8
    while len(points) < MOST_STEPS and step > SHORTEST_STEP:
        here = points[-1]
        try:
            there = onto_curve(system, here.unknowns + step * here.tangent, here.tangent)
            if there.tangent @ here.tangent < LEAST_COSINE:
                raise Astray
            # Beyond a Bogdanov-Takens point the equations hold too, but of a saddle.
            if system.sort in PAIRED and system.rotation(there.spectrum) <= 0:
                return [
                    *points,
                    where_zero(system, here, there, lambda p: system.rotation(p.spectrum)),
                ], False
            if _outside(there) > 0:
                last = [where_zero(system, here, there, _outside)] if _outside(here) < 0 else []
                return points + last, False
        except Astray:
            step /= 3
            continue
        if len(points) > 3 and passes(np.array([here.unknowns, there.unknowns]), start.unknowns):
            return [*points, start], True
        points.append(there)
        step = min(1.6 * step, LONGEST_STEP)
        moved = np.abs(there.unknowns - start.unknowns)[:-2].max(initial=0)
        if moved > GONE and np.abs(there.tangent[-2:]).max() < 1e-4:
            break
    return points, False


def _outside(point: Point) -> float:
    return float(np.abs(point.unknowns[-2:] - 0.5).max() - 0.5)


def passes(curve: Array, point: Array) -> bool:
    """Whether a point lies on a polygon (corners, unknowns), as nearly as its bends allow."""
    chords, offsets = np.diff(curve, axis=0), point - curve[:-1]
    squares = (chords**2).sum(axis=1) + 1e-300
    shares = np.clip((offsets * chords).sum(axis=1) / squares, 0, 1)
    apart = np.linalg.norm(offsets - shares[:, None] * chords, axis=1)
    return bool((apart <= 0.04 * np.sqrt(squares) + 1e-6).any())
