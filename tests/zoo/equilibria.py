"""The referee's equilibria of an autonomous flow, face by face of the non-negative orthant."""

import itertools
from contextlib import suppress

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import root

from zoo.system import CEILING, NEGLIGIBLE, Ended

MARGINAL = 1e-7  # of the largest eigenvalue: finite differences cannot give a smaller one its sign
RESIDUAL = 1e-9  # in a rate per capita; those of the zoo's autonomous flows are 1e-3 to 10
GUESSES = 160  # shared among the faces, each of which gets at least three
PATHS = 6  # whose ends are guesses too


def rates(system, x):
    return np.array(system.rates(0, *x.tolist()))


def conservation_laws(system):
    """Rows w for which w·x is constant."""
    n = len(system.sizes)
    states = system.sizes * np.random.default_rng(0).uniform(0.1, 2, (4 * n, n))
    return null_space([rates(system, x) for x in states], rcond=1e-11).T


def stability(system, x, laws):
    """`stable`, `marginal` or `unstable`, among states with the same conserved totals."""
    steps = 1e-6 * np.maximum(x, 1e-3 * system.sizes)
    differences = [rates(system, x + step) - rates(system, x - step) for step in np.diag(steps)]
    level = null_space(laws) if len(laws) else np.eye(len(x))
    eigenvalues = np.linalg.eigvals(level.T @ (np.transpose(differences) / (2 * steps)) @ level)
    leading = eigenvalues.real.max()
    if abs(leading) <= MARGINAL * abs(eigenvalues).max():
        return "marginal"
    return "stable" if leading < 0 else "unstable"


def solve_on_face(system, guess, laws, start):
    """An equilibrium with the zeros of `guess` and the totals of `start`, or None."""
    present = guess > 0

    def state(logs):
        x = np.zeros(len(guess))
        x[present] = np.exp(logs.clip(-CEILING, CEILING))
        return x

    def residual(logs):
        x = state(logs)
        per_capita = rates(system, x) / np.where(present, x, system.sizes)
        return np.concatenate([per_capita, laws @ (x - start) / start.sum()])

    logs = np.log(guess[present])
    try:
        if present.any():
            logs = root(residual, logs, method="lm", tol=1e-13, options={"maxiter": 400}).x
        solved = abs(residual(logs)).max() < RESIDUAL and (logs > -CEILING).all()
    except ZeroDivisionError:  # a ratio has no value on this face
        return None
    return state(logs) if solved else None


def guesses(system, faces):
    rng = np.random.default_rng(0)
    for face in faces:
        for _ in range(max(3, GUESSES // len(faces))):
            yield face * system.sizes * 10 ** rng.uniform(-1.5, 1.5, len(face))
    # Newton's method seldom finds a kinked or crowded equilibrium from afar, but paths do.
    for start in system.sizes * 10 ** rng.uniform(-1, 1, (PATHS, len(system.sizes))):
        with suppress(Ended):
            x = system.state(system.flow(system.point(start), [0, system.entry["time"] / 10])[-1])
            yield x * (x > NEGLIGIBLE * system.sizes)


def searched_roots(system, faces, laws):
    roots = (solve_on_face(system, guess, laws, system.sizes) for guess in guesses(system, faces))
    return [x for x in roots if x is not None]


def linear_roots(system, faces):
    """Rates per capita are r + A x, so each face has one equilibrium."""
    ones = np.ones(len(system.sizes))
    base = rates(system, ones)
    matrix = np.transpose([rates(system, x) / x - base for x in ones + np.diag(ones)])
    growth = base - matrix @ ones
    for face in faces:
        x = np.zeros(len(face))
        x[face] = np.linalg.lstsq(matrix[np.ix_(face, face)], -growth[face])[0]
        per_capita = growth + matrix @ x
        # An absent species that can invade makes it unstable, which spares most eigenvalues.
        if (x[face] > 0).all() and np.where(face, abs(per_capita), per_capita).max() < RESIDUAL:
            yield x


def equilibria(system):
    """The stable non-negative equilibria, on the level of the model's start."""
    laws = conservation_laws(system)
    faces = np.array(list(itertools.product([False, True], repeat=len(system.sizes))))
    linear = system.entry.get("lotka_volterra")
    found = []
    for x in linear_roots(system, faces) if linear else searched_roots(system, faces, laws):
        known = any(np.allclose(x / system.sizes, other / system.sizes) for other in found)
        if not known and stability(system, x, laws) == "stable":
            found.append(x)
    return found


def could_be_stable(system, x):
    """Whether `x` is an equilibrium on the level of the model's start, and not an unstable one."""
    laws = conservation_laws(system)
    x = x * (x > NEGLIGIBLE * system.sizes)
    exact = solve_on_face(system, x, laws, system.sizes)
    if exact is None or not np.allclose(x, exact, atol=0):
        return False
    return stability(system, exact, laws) != "unstable"
