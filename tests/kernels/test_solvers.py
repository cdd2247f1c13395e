"""The order of each solver, measured with fixed steps."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from ecosweep.kernels.build import kernel
from ecosweep.kernels.flow import flow_kernel, workspace
from ecosweep.kernels.lanes import WIDTH
from ecosweep.kernels.layout import in_every_lane
from ecosweep.model.model import build_model

MODEL = build_model(
    {
        "variables": {"X": 2, "Y": 1},
        "parameters": {"forcing": 0, "decay": 0},
        "equations": {"X": "X*(1 + forcing*sin(3*t) - Y)", "Y": "Y*(X - 1 - decay)"},
    }
)
FIXED_STEPS = """
from ecosweep.kernels.lanes import compiled, load
from .{solver} import attempt

@compiled
def model(held, constants, h, steps, work):
    x, p = load(held, 0, ROWS), load(constants, 0, CONSTANTS)
    slope, error = rates(x, full(0.0, 1), p), x
    for number in range(steps):
        x, slope, error, _, _ = attempt(x, slope, full(number * h, 1), full(h, 1), p, work)
    store(held, 0, stack((x, error)))
"""


def solve(solver, time, steps, **parameters):
    """Return the end, and the last step's estimate of its error."""
    source = flow_kernel(MODEL, "follow", tangent=False, stiff=True)[1]
    constants = in_every_lane(source.constants(MODEL.values(parameters))[:, 0])
    held = in_every_lane([2, 1, 0, 0])
    function = kernel("model", source.text() + FIXED_STEPS.format(solver=solver))
    function(held, constants, time / steps, steps, workspace(2))
    assert held.shape[1] == WIDTH and (held == held[:, :1]).all()
    return held[:2, 0], held[2:, 0]


def reference(time, forcing):
    def rates(t, u):
        return u[0] * (1 + forcing * np.sin(3 * t) - u[1]), u[1] * (u[0] - 1)

    return solve_ivp(rates, (0, time), [2, 1], "DOP853", rtol=3e-14, atol=1e-16).y[:, -1]


@pytest.mark.parametrize("forcing", [0.0, 1.0])
@pytest.mark.parametrize("solver", ["dormand_prince", "rosenbrock"])
class TestOrder:
    def test_the_solution_has_order_five(self, solver, forcing):
        exact = reference(3.0, forcing)
        ends = [solve(solver, 3.0, steps, forcing=forcing)[0] for steps in (96, 192)]
        coarse, fine = (np.linalg.norm(end - exact) for end in ends)
        # Dormand and Prince made the leading term so small that the next one still shows.
        assert 4.7 < np.log2(coarse / fine) < 6.3

    def test_the_estimate_is_the_local_error_of_order_four(self, solver, forcing):
        errors = [solve(solver, h, 1, forcing=forcing)[1] for h in (0.005, 0.0025)]
        coarse, fine = map(np.linalg.norm, errors)
        assert np.log2(coarse / fine) == pytest.approx(5, abs=0.2)


def test_rosenbrock_damps_a_fast_decay_in_one_long_step():
    assert abs(solve("rosenbrock", 0.1, 1, decay=1e12)[0][1]) < 1e-8
