"""Series whose truth is known, made with NumPy and SciPy alone."""

import numpy as np
from scipy.linalg import expm, solve_continuous_lyapunov

PERIOD = 9.3
FREQUENCY = 2 * np.pi / PERIOD
SAMPLINGS = ("even", "gaps", "uneven")


def times_of(sampling, span, random):
    times = np.arange(float(span))
    if sampling == "uneven":
        return np.sort(random.uniform(0, span, span))
    if sampling == "gaps":  # one long gap, and a fifth of the rest
        return times[(random.random(span) > 0.2) & (np.abs(times / span - 0.4) > 0.06)]
    return times


def linear_path(jacobian, noise, times, random):
    """An exact stationary path of dx = J·x dt + noise, shape (variables, times)."""
    jacobian = np.array(jacobian, float)
    covariance = solve_continuous_lyapunov(jacobian, -np.array(noise, float))
    gaps, kinds = np.unique(np.diff(times), return_inverse=True)
    steps = expm(jacobian * gaps[:, None, None])
    sizes, axes = np.linalg.eigh(covariance - steps @ covariance @ steps.swapaxes(1, 2))
    roots = axes * np.sqrt(np.maximum(sizes, 0))[:, None]
    path = random.standard_normal((len(times), len(jacobian)))
    path[0] = np.linalg.cholesky(covariance) @ path[0]
    for index, kind in enumerate(kinds):
        path[index + 1] = steps[kind] @ path[index] + roots[kind] @ path[index + 1]
    return path.T


def sinusoid(times, random):
    return np.sin(FREQUENCY * times + random.uniform(0, 7)) + random.normal(0, 0.7, len(times))


def quasi_cycle(times, random):
    """A noise-driven oscillator that loses half its amplitude in a period, with errors."""
    damping = np.log(2) / PERIOD
    jacobian = [[0, 1], [-(FREQUENCY**2) - damping**2, -2 * damping]]
    path = linear_path(jacobian, np.diag([0, 1]), times, random)[0]
    return path / path.std() + random.normal(0, 0.3, len(times))


def red_noise(times, random, memory=0.7):
    return linear_path([[np.log(memory)]], [[1]], times, random)[0]


def save(path, times, **columns):
    table = np.column_stack([times, *columns.values()])
    np.savetxt(path, table, "%.12g", ",", header=",".join(["time", *columns]), comments="")
    return str(path)
