"""Diagrams from a model and a range alone, against closed forms and AUTO-07p's values."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import ecosweep

BAZYKIN = {"x": "x - x*y/(1 + a*x) - 0.01*x^2", "y": "-y + x*y/(1 + a*x) - d*y^2"}
CHAIN = {
    "X": "X*(1 - X) - 5*X*Y/(1 + b*X)",
    "Y": "5*X*Y/(1 + b*X) - 0.1*Y*Z/(1 + 2*Y) - 0.4*Y",
    "Z": "0.1*Y*Z/(1 + 2*Y) - 0.01*Z",
}
CONSUMER = {"N": "N*(1 - N/K) - N*P/(1 + N)", "P": "N*P/(1 + N) - P/2"}
DEFENCE = {"x": "x*(1 - x/K) - x*y/(1 + x^2)", "y": "y*(x/(1 + x^2) - m)"}


def diagram(equations, sweep, cycles=None, start=1, **parameters):
    model = {
        "variables": dict.fromkeys(equations, start),
        "parameters": dict.fromkeys(sweep, 1) | parameters,
        "equations": equations,
    }
    return ecosweep.run({"kind": "regimes", "model": model, "sweep": sweep, "cycles": cycles})


def span(low, high, points=11):
    return {"from": low, "to": high, "points": points}


def hopf(result):
    [point] = result.tables["bifurcations"].query("type == 'hopf'").itertuples()
    return point


def assert_listed(result, name, expected, rtol=1e-5):
    table = result.tables["cycle_bifurcations"].sort_values(name)
    assert list(table["type"]) == [sort for sort, _ in expected]
    np.testing.assert_allclose(table[name], [value for _, value in expected], rtol)


def test_enrichment_is_followed_until_the_prey_fall_to_1e_35():
    result = diagram(CONSUMER, {"K": [1, 4, 8, 20, 50]})
    assert hopf(result).lyapunov_coefficient == pytest.approx(-np.sqrt(6) / 10)
    prey = result.tables["cycles"].query("variable == 'N'")
    np.testing.assert_allclose(prey["period"], [18.436294, 31.381889, 73.215176, 181.42284], 1e-6)
    lows = [0.1401429, 5.1324875e-4, 2.075013e-12, 3.91845e-35]
    np.testing.assert_allclose(prey["minimum"], lows, 1e-5)
    logarithms = [-2.4428082, -9.4691312, -29.078592, -81.539511]
    np.testing.assert_allclose(np.log(prey["multiplier"]), logarithms, 1e-5)
    assert result.tables["cycle_bifurcations"].empty


def test_a_subcritical_branch_turns_at_a_fold():
    eaten = "0.99*tanh(1.48*x)"
    equations = {"x": f"x*(1 - x/K) - {eaten}*y", "y": f"({eaten} - 0.1)*y"}
    result = diagram(equations, {"K": [1, 4, 12]})
    assert hopf(result).lyapunov_coefficient == pytest.approx(0.2057325, 1e-5)
    assert_listed(result, "K", [("fold", 2.6444088641)])
    both = result.tables["cycles"].query("variable == 'x' and K == 4").sort_values("period")
    expected = [[27.6087399, 1.234355], [88.345218, 0.05382906]]
    np.testing.assert_allclose(both[["period", "multiplier"]], expected, 1e-5)


def test_a_homoclinic_end_is_one_point_and_no_fold():
    result = diagram(BAZYKIN, {"d": span(0.15, 0.3)}, a=0.42)
    assert hopf(result).lyapunov_coefficient == pytest.approx(-0.027231944, 1e-5)
    assert_listed(result, "d", [("homoclinic", 0.19751076575)])


def test_a_homoclinic_end_that_is_neared_slowly_is_not_listed_early():
    assert_listed(diagram(DEFENCE, {"K": span(1, 4)}, m=0.4), "K", [("homoclinic", 2.2644948741)])


def test_a_canard_has_one_fold_and_is_no_connection():
    result = diagram(BAZYKIN, {"d": span(0.001, 0.003)}, a=0.94)
    assert hopf(result).criticality == "subcritical"
    assert_listed(result, "d", [("fold", 0.0016958448955)])


def test_an_allee_effect_ends_the_cycles_where_two_saddles_connect():
    equations = {"x": "x*(x - 0.2)*(1 - x) - x*y", "y": "y*(x - m)"}
    table = diagram(equations, {"m": span(0.3, 0.9)}).tables["cycle_bifurcations"]
    assert list(table["type"]) == ["heteroclinic"]

    def collapses(m):
        def rates(_, state):
            x, y = np.exp(state)
            return (x - 0.2) * (1 - x) - y, x - m

        path = solve_ivp(rates, (0, 200), [0, -20], "DOP853", rtol=1e-11, atol=1e-11)
        return path.y[0].min() < np.log(0.01)

    assert [collapses(table["m"].item() + step) for step in (-1e-5, 1e-5)] == [True, False]


def test_the_food_chain_doubles_three_times():
    result = diagram(CHAIN, {"b": span(2, 2.392, 5)}, start=0.5)
    assert hopf(result).lyapunov_coefficient == pytest.approx(-6.1923275, 1e-5)
    table = result.tables["cycle_bifurcations"].query("type == 'period_doubling'")
    expected = [[2.29088322, 60.767224], [2.37800243, 136.69367], [2.3907953, 272.89188]]
    np.testing.assert_allclose(table.sort_values("b")[["b", "period"]], expected, 1e-5)


def test_an_invader_of_a_cycle_needs_a_positive_mean_growth():
    """The mean of N/(1 + N) on any cycle is 1/2, so that of Z's growth is 1/2 - h."""
    equations = CONSUMER | {"Z": "Z*(N/(1 + N) - h - Z)"}
    result = diagram(equations, {"h": [0.3, 0.45, 0.6, 0.7]}, K=4)
    assert_listed(result, "h", [("transcritical", 0.5)])
    stable = result.tables["cycles"].query("variable == 'Z' and stable").sort_values("h")
    np.testing.assert_allclose(stable["mean"], [0.2, 0.05, 0, 0], 1e-5)


def test_a_cycle_loses_its_stability_to_a_torus():
    equations = {
        "x": "x*(1 - x^2 - y^2) - y",
        "y": "y*(1 - x^2 - y^2) + x",
        "u": "u*(h - u^2 - v^2) - 0.3*v",
        "v": "v*(h - u^2 - v^2) + 0.3*u",
    }
    model = {"variables": dict.fromkeys(equations, 0.5), "parameters": {"h": 0}}
    model |= {"equations": equations, "nonnegative": False}
    result = ecosweep.run({"kind": "regimes", "model": model, "sweep": {"h": [-0.3, -0.1, 0.2]}})
    table = result.tables["cycle_bifurcations"]
    assert list(table["type"]) == ["torus"]
    np.testing.assert_allclose(table[["h", "period"]], [[0, 2 * np.pi]], atol=1e-6)


def test_neutral_cycles_have_no_bifurcations():
    equations = {"x": "x*(1 - y) + h*x*(1 - x)", "y": "y*(x - 1)"}
    result = diagram(equations, {"h": [-0.2, -0.1, 0.15]})
    assert hopf(result).criticality == "degenerate"
    assert result.tables["cycle_bifurcations"].empty
    assert list(result.tables["cycle_branches"]["ends"]) == ["neutral"]


def test_bazykins_map_has_its_five_points_of_codimension_two():
    sweep = {"a": span(0.01, 1, 20), "d": span(1e-4, 3, 20) | {"scale": "log"}}
    result = diagram(BAZYKIN, sweep)
    table = result.tables["codimension_two"].sort_values("a")
    assert list(table["type"]) == ["cusp", "bogdanov_takens", "bogdanov_takens", "cusp", "bautin"]
    expected = [
        [0.088767308061, 2.8023612103],
        [0.45362432778, 0.17512759295],
        [0.86070445931, 0.006058794394],
        [0.90123269194, 0.0035684193613],
        [0.95662319804, 0.00095044824775],
    ]
    np.testing.assert_allclose(table[["a", "d"]], expected, 1e-6)
    assert result.figures()


def test_a_map_with_cycles_has_their_period_in_each_cell():
    result = diagram(DEFENCE, {"K": span(1.5, 3, 7), "m": [0.39, 0.4]}, cycles=True)
    ends = result.tables["cycle_bifurcations"].query("m == 0.4")
    assert list(ends["K"]) == pytest.approx([2.2644948741], 1e-5)
    cycles = result.tables["cycles"].query("m == 0.4 and variable == 'x' and K > 1.8")
    assert list(cycles["K"]) == [2, 2.25]
    assert result.figures()


def seasons(reset, sweep, **model):
    model |= {"variables": dict.fromkeys(reset, 1), "parameters": dict.fromkeys(sweep, 1)}
    model["season"] = {"length": 1, "reset": reset}
    return ecosweep.run({"kind": "regimes", "model": model, "sweep": sweep})


@pytest.mark.parametrize(
    ("reset", "model", "values", "expected"),
    [
        ({"N": "N*exp(h - N)"}, {}, (-0.5, 3), [("transcritical", 0), ("period_doubling", 2)]),
        ({"N": "h*N*(1 - M)", "M": "N"}, {}, (1.2, 2.2), [("torus", 2)]),
        # The most that a year of logistic growth adds is tanh(1/4).
        ({"N": "N - h"}, {"equations": {"N": "N*(1 - N)"}}, (0.05, 0.4), [("fold", np.tanh(0.25))]),
    ],
)
def test_the_fixed_points_of_seasons_bifurcate(reset, model, values, expected):
    result = seasons(reset, {"h": span(*values, 6)}, **model)
    table = result.tables["bifurcations"].sort_values("h")
    assert list(table["type"]) == [sort for sort, _ in expected]
    np.testing.assert_allclose(table["h"], [value for _, value in expected], atol=1e-6)
    assert result.figures()


def test_a_fold_of_a_map_is_traced_over_two_parameters():
    result = seasons(
        {"N": "N + r*N*(1 - N) - h"}, {"h": span(0.05, 0.5, 5), "r": span(0.5, 1.5, 4)}
    )
    folds = result.tables["bifurcation_curves"].query("type == 'fold'")
    assert folds["curve"].nunique() == 1
    np.testing.assert_allclose(folds["h"], folds["r"] / 4, 1e-6)


def test_a_negative_multiplier_makes_no_focus():
    table = seasons({"N": "N*exp(h - N)"}, {"h": [1.5, 2.5]}).tables["equilibria"].query("N > 0")
    assert list(table["equilibrium_type"]) == ["stable_node", "unstable_node"]


def test_a_stiff_canard_has_no_false_folds_or_doublings():
    intake = "P^2/(0.053^2 + P^2)"
    equations = {"P": f"0.43*P*(1 - P) - {intake}*Z", "Z": f"0.002*Z*({intake} - m)"}
    result = diagram(equations, {"m": [0.5, 0.6]}, start=0.1)
    assert result.tables["cycle_bifurcations"].empty
    assert result.tables["cycle_branches"][["begins", "ends"]].to_numpy().tolist() == [
        ["hopf", "range"]
    ]


def test_selkovs_cycle_grows_without_bound():
    """SciPy finds a cycle at 1.23, and none at 1.235."""
    result = diagram({"x": "1 - x*y^2", "y": "a*(x*y^2 - y)"}, {"a": span(0.9, 1.3, 5)})
    [branch] = result.tables["cycle_branches"].itertuples()
    assert branch.ends == "unbounded"
    assert 1.23 < branch.until < 1.235
