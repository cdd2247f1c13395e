"""Models whose paths are known. Each covers many cases by its parameters, to share one kernel."""

import numpy as np

# Turns about (3, 5) at the rate w, while the radius obeys r' = r (mu - a r²).
RING = {
    "variables": {"R": 4, "C": 5},
    "parameters": {"mu": 1, "a": 1, "w": 1},
    "definitions": {"growth": "mu - a*((R - 3)^2 + (C - 5)^2)"},
    "equations": {"R": "growth*(R - 3) - w*(C - 5)", "C": "growth*(C - 5) + w*(R - 3)"},
    "nonnegative": False,
}
# (x² + y², z) runs round that ring while (x, y) turns at an incommensurate rate.
TORUS = {
    "variables": {"x": 2, "y": 0, "z": 5},
    "definitions": {
        "s": "x^2 + y^2",
        "growth": "1 - (s - 3)^2 - (z - 5)^2",
        "swell": "(growth*(s - 3) - (z - 5))/(2*s)",
    },
    "equations": {
        "x": "swell*x - 0.618034*y",
        "y": "swell*y + 0.618034*x",
        "z": "growth*(z - 5) + s - 3",
    },
    "nonnegative": False,
}
# The rate has no value below zero, which the path reaches at t = 2 (1 - ln 2).
CLIFF = {"variables": {"x": 1}, "equations": {"x": "-1 - sqrt(x)"}, "nonnegative": False}
# A linear focus at (30, c), with the eigenvalues -g ± iw.
FOCUS = {
    "variables": {"R": 30, "C": "c"},
    "parameters": {"g": 0.2, "w": 1.5, "c": 50},
    "equations": {"R": "-g*(R - 30) - w*(C - c)", "C": "w*(R - 30) - g*(C - c)"},
}


def assert_ring_measures(table):
    """The long run of R, C and (R - 3)² on the ring of radius 1, in each of two cells."""
    assert list(table["variable"]) == ["R", "C", "square"] * 2
    mean, amplitude = np.tile([3, 5, 0.5], 2), np.tile([1, 1, 0.5], 2)
    sd = amplitude / np.sqrt(2)
    exact = [mean, sd, sd / mean, mean - amplitude, mean + amplitude]
    np.testing.assert_allclose(
        table[["mean", "sd", "cv", "minimum", "maximum"]].T, exact, atol=1e-6
    )
