"""Series simulated without ecosweep, and studies that fit them."""

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp

LOGISTIC = {
    "variables": {"N": 1},
    "parameters": {"r": 1, "K": 50},
    "equations": {"N": "r*N*(1 - N/K)"},
}
PREDATION = {
    "variables": {"H": 30, "L": 4},
    "parameters": {"alpha": 1, "beta": 1, "gamma": 1, "delta": 1},
    "equations": {"H": "alpha*H - beta*H*L", "L": "delta*H*L - gamma*L"},
}
RANGES = {"alpha": [0.05, 5], "beta": [0.002, 0.2], "gamma": [0.05, 5], "delta": [0.002, 0.2]}
RANGES |= {"H": [10, 100], "L": [1, 20]}
CYCLE = {"alpha": 0.55, "beta": 0.028, "gamma": 0.8, "delta": 0.024, "H": 33, "L": 6}


def logistic(times, r=0.5, K=100, N=2):
    return K / (1 + (K / N - 1) * np.exp(-r * times))


def solved(rates, start, times, **options):
    options = {"method": "DOP853", "rtol": 1e-11, "atol": 1e-13} | options
    return solve_ivp(rates, (0, times[-1]), start, dense_output=True, **options).sol(times)


def predation(times):
    alpha, beta, gamma, delta, *start = CYCLE.values()

    def rates(_, x):
        return alpha * x[0] - beta * x[0] * x[1], delta * x[0] * x[1] - gamma * x[1]

    return solved(rates, start, times)


def blurred(path, sigma, seed=0):
    return path * np.exp(np.random.default_rng(seed).normal(0, sigma, np.shape(path)))


def fit(model, times, columns, estimate, /, **settings):
    """A study for `pinning.result_of`, whose `data` is the text of the file."""
    text = pd.DataFrame({"time": times, **columns}).to_csv(index=False)
    study = {"kind": "fit", "model": model, "data": text, "estimate": estimate, "starts": 8}
    return study | settings


def estimates_of(result):
    return result.tables["estimates"].set_index("parameter")


def assert_recovered(result, truth):
    """Within four standard errors, as read from each side of the interval."""
    for name, value in truth.items():
        row = estimates_of(result).loc[name]
        end = row["estimate_low" if value < row["estimate"] else "estimate_high"]
        assert row["identified"], name
        assert abs(value - row["estimate"]) < 4 / 1.96 * abs(end - row["estimate"]), name
