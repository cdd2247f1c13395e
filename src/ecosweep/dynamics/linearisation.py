"""The equilibrium that noise is measured from in each cell, and the linear equation about it."""

from collections.abc import Mapping

import numpy as np

from ecosweep.arrays import Array, Arrays, total
from ecosweep.dynamics.equilibria import Equilibria
from ecosweep.dynamics.equilibria.level import dependent_variables, has_level, unit_weights
from ecosweep.dynamics.equilibria.thresholds import on_a_threshold
from ecosweep.model.calculus import at_states, linearise
from ecosweep.model.functions import TIME
from ecosweep.model.model import Model
from ecosweep.model.noise import noise_terms

LEAK = 1e-9  # of the noise on a total's parts: more than rounding leaves when they cancel
ROUNDING = 1e-9
NONLINEAR = 0.25  # the share of a rate that the linear equation may miss


def coexistence_near(found: Equilibria, starts: Array) -> Array:
    return found.nearest(starts, (found.points > 0).all(axis=0) & ~found.on_continuum)


def stable_near(model: Model, found: Equilibria, starts: Array) -> Array:
    """Return the nearest stable equilibrium, one of coexistence if there is any."""
    inside = found.stable & (found.points[model.populations] > 0).all(axis=0)
    others = found.stable & model.admits(found.points)
    return found.nearest(starts, np.where(inside.any(axis=0), inside, others))


def stays_linear(
    model: Model, values: Arrays, jacobian: Array, starts: Array, centre: Array
) -> Array:
    """Say where the linear equation about the ``centre`` holds for paths from the ``starts``: it
    gives their rates, and does not lead them away. ``jacobian`` has the shape (cells, n, n)."""
    rates = np.linalg.eigvals(np.nan_to_num(jacobian, posinf=0, neginf=0))
    grows = rates.real.max(axis=1) > ROUNDING * np.abs(rates).max(axis=1)
    offset = np.where(np.isclose(starts, centre, rtol=ROUNDING, atol=0), 0, starts - centre)
    parts = jacobian.T * offset[:, None]
    actual = at_states(model, model.equations.values(), starts, values | {TIME.name: np.zeros(())})
    misses = np.abs(actual - total(parts)) > NONLINEAR * total(np.abs(parts))
    return ~grows & ~(misses & offset.any(axis=0)).any(axis=0)


def cycle_times(model: Model, values: Arrays, states: Array) -> Array:
    """Return the period of the fastest oscillation about each state that outlasts a radian."""
    with np.errstate(all="ignore"):
        jacobian = linearise(model, states, values | {TIME.name: np.zeros(())})[0]
        rates = np.linalg.eigvals(np.nan_to_num(jacobian.T, posinf=0, neginf=0))
        return 2 * np.pi / np.where(rates.imag > -rates.real, np.abs(rates.imag), 0).max(axis=1)


def linear_equation(
    model: Model, noise: str | Mapping[str, str], states: Array, values: Arrays
) -> Arrays:
    """Return ``jacobian`` and ``noise_covariance``, shape (cells, n, n), NaN where a state is,
    or lies on a threshold.

    Noise that changes a conserved total has no stationary theory, and its covariance is NaN.
    """
    values = values | {TIME.name: np.full((), np.nan)}  # noise that varies in time has no theory
    terms = noise_terms(model, noise)
    parts = [part for term in terms for part in term]
    amplitudes = at_states(model, parts, states, values).reshape(len(terms), *states.shape)
    matrices = {
        "jacobian": linearise(model, states, values)[0],
        "noise_covariance": total(amplitudes[:, :, None] * amplitudes[:, None]),
    }
    if has_level(model):
        weights = unit_weights(model, values)
        parts_of_totals = weights.swapaxes(0, 1)[:, :, None] * amplitudes.swapaxes(0, 1)[:, None]
        leaks = np.abs(total(parts_of_totals)) > LEAK * total(np.abs(parts_of_totals))
        matrices["noise_covariance"][..., leaks.any(axis=(0, 1))] = np.nan
        # Each total gives the Jacobian an eigenvalue 0. Letting the total relax makes it regular,
        # and changes nothing on the level. Half the mean rate of decay adds no faster time scale.
        jacobian = matrices["jacobian"]
        rate = np.abs(total(jacobian.diagonal().T)) / (2 * (len(states) - len(weights)))
        jacobian[dependent_variables(model)] -= rate * weights
    missing = np.isnan(states[0]) | on_a_threshold(model, states, values)
    return {name: np.moveaxis(np.where(missing, np.nan, m), -1, 0) for name, m in matrices.items()}
