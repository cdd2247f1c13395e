"""No branch of a diagram has a hole, a twin or an unmarked change of stability."""

import numpy as np
import pytest
from scipy.optimize import brentq

import ecosweep


def run(model, name, low, high, points=41, **settings):
    sweep = {name: {"from": low, "to": high, "points": points}}
    model = model | {"parameters": {name: low}}
    return ecosweep.run({"kind": "regimes", "model": model, "sweep": sweep, **settings}).tables


def parasitised(growth):
    reset = {"H": f"H*exp({growth}*(1 - H/10) - a*P)", "P": "H*(1 - exp(-a*P))"}
    return {"variables": {"H": 5, "P": 2}, "season": {"length": 1, "reset": reset}}


def test_an_invasion_that_rounding_blurs_hides_no_other_bifurcation():
    def multipliers(a):
        p = brentq(lambda p: 2.5 * (1 + p / np.expm1(-a * p) / 10) - a * p, 1e-6, 50)
        escape = np.exp(-a * p)
        h = p / (1 - escape)
        return np.linalg.eigvals([[1 - h / 4, -a * h], [1 - escape, a * h * escape]])

    expected = {
        "transcritical": 0.1,
        "period_doubling": brentq(lambda a: multipliers(a).real.min() + 1, 0.11, 0.16),
        "torus": brentq(lambda a: abs(multipliers(a)).max() - 1, 0.2, 0.6),
    }
    found = run(parasitised(2.5), "a", 0.05, 0.6)["bifurcations"]
    assert found.set_index("type")["a"].to_dict() == pytest.approx(expected, 1e-5)


def test_an_invasion_is_named_so_where_another_multiplier_stays_at_minus_one():
    found = run(parasitised(2), "a", 0.05, 0.12)["bifurcations"]
    assert list(found["type"]) == ["transcritical"]


def test_a_saddle_between_two_equilibria_is_found_all_along_its_branch():
    calcium = "2*(1 + tanh((V + 1.2)/18))*(V - 120)"
    equations = {
        "V": f"(J - 2*(V + 60) - 8*w*(V + 84) - {calcium})/20",
        "w": "0.067*((1 + tanh((V - 12)/17.4))/2 - w)*cosh((V - 12)/34.8)",
    }
    model = {"variables": {"V": -60, "w": 0.01}, "equations": equations, "nonnegative": False}
    found = run(model, "J", -9.9, 39.9, 100, cycles=False)["equilibria"]
    assert set(found.groupby("J").size()) == {3}


def test_the_threshold_of_collapse_under_a_yearly_quota_is_found():
    season = {"length": 1, "reset": {"N": "N - H"}}
    model = {"variables": {"N": 0.5}, "equations": {"N": "N*(1 - N)"}, "season": season}
    for quota, rows in run(model, "H", 0.01, 0.24, 24)["equilibria"].groupby("H"):
        exact = np.roots([np.e - 1, 1 + quota * (np.e - 1) - np.e, quota])
        assert sorted(rows["N"]) == pytest.approx(sorted(exact), 1e-6)


def test_a_rare_invader_makes_no_neutral_family():
    equations = {
        "R": "R*(1 - R/K) - R*N/(1 + R) - 0.2*R*P",
        "N": "R*N/(1 + R) - 0.4*N - 0.1*N*P",
        "P": "0.1*R*P + 0.05*N*P - 0.2*P",
    }
    model = {"variables": {"R": 1, "N": 0.5, "P": 0.1}, "equations": equations}
    branches = run(model, "K", 0.3, 6)["cycle_branches"]
    assert branches[["begins", "ends"]].values.tolist() == [
        ["hopf", "range"],
        ["transcritical", "range"],
    ]


def test_a_canard_that_is_passed_from_one_side_only_gives_one_branch():
    grazing = "0.7*Z*P^2/(5.7^2 + P^2)"
    equations = {"P": f"0.3*P*(1 - P/108) - {grazing}", "Z": f"0.05*{grazing} - m*Z"}
    tables = run({"variables": {"P": 20, "Z": 5}, "equations": equations}, "m", 0.005, 0.04)
    assert tables["cycle_branches"][["begins", "ends"]].values.tolist() == [["hopf", "hopf"]]
    assert not tables["cycles"].duplicated(["m", "variable"]).any()
