"""Stochastic equations near zero and near thresholds, against closed forms and master equations."""

from functools import cache

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad
from stochastic_models import assert_within_error

import ecosweep


def noisy(equation, amplitude, start=1, **settings):
    model = {"variables": {"X": start}, "equations": {"X": equation}}
    model["nonnegative"] = settings.pop("nonnegative", True)
    return ecosweep.run({"kind": "noise", "model": model, "noise": {"X": amplitude}, **settings})


def assert_law(result, law):
    (found,) = result.tables["long_run"].to_dict("records")
    exact = {"mean": law.mean(), "sd": law.std()}
    exact |= {f"q{share:02}": law.ppf(share / 100) for share in (5, 50, 95)}
    for name, value in exact.items():
        assert_within_error(found[name], value, found[f"{name}_stderr"])
    assert result.data["survival"][-1] == 1


@pytest.mark.parametrize(("calculus", "shape"), [("ito", 1), ("stratonovich", 2)])
def test_the_noisy_logistic_has_a_gamma_law(calculus, shape):
    result = noisy("X*(1 - X)", "X", dt=0.05, time=120, transient=20, calculus=calculus)
    assert_law(result, stats.gamma(shape, scale=0.5))


def test_the_square_root_process_stays_clear_of_zero_within_fellers_condition():
    settings = {"dt": 0.02, "time": 60, "transient": 10, "extinction": {"X": 0}}
    assert_law(noisy("1 - X", "sqrt(1.8*X)", **settings), stats.gamma(2 / 1.8, scale=0.9))
    assert noisy("1 - X", "sqrt(4*X)", **settings).data["survival"][-1] == 0


@pytest.mark.parametrize("distribution", ["gaussian", "uniform"])
def test_fellers_branching_process_is_lost_as_often_as_it_should_be(distribution):
    settings = {"dt": 0.02, "time": 2, "replicates": 20_000, "distribution": distribution}
    data = noisy("X/2", "sqrt(2*X)", **settings).data
    chance = np.exp(-0.5 / (1 - np.exp(-1)))
    assert_within_error(data["lost"] / 20_000, chance, np.sqrt(chance * (1 - chance) / 20_000))
    assert_within_error(data["state_mean"][-1], np.e, np.sqrt(data["state_variance"][-1] / 20_000))
    assert data["survival"][-1] == 1


def test_a_constant_harvest_ends_paths_though_the_noise_vanishes():
    endings = noisy("-1", "0.01*X", dt=0.03, time=2).tables["endings"]
    assert endings[["outcome", "fraction", "X"]].values.tolist() == [["extinct", 1, 0]]
    assert_within_error(endings["mean_time"], 1, 0.01 / np.sqrt(3 * 1000))


def test_an_escape_time_is_right_at_a_step_that_misses_crossings():
    def outer(y):
        return 2 * np.exp(y * y) * quad(lambda z: np.exp(-z * z), y, np.inf)[0]

    exact, found = quad(outer, -1, 0)[0], {}
    settings = {"dt": 0.02, "time": 80, "samples": 2, "replicates": 20_000, "nonnegative": False}
    for boundary in ("absorb", "auto"):
        result = noisy("-X", 1, 0, extinction={"X": -1}, boundary=boundary, **settings)
        found[boundary] = result.tables["summary"].iloc[0]
    assert found["absorb"]["mean_extinction_time"] > 1.15 * exact
    time, error = found["auto"][["mean_extinction_time", "mean_extinction_time_stderr"]]
    assert_within_error(time, exact, error)
    assert 4 * error < 0.031 * exact


@cache
def final_sizes(susceptible, infected, contact):
    """The chance of each number left uninfected, from the chain of jumps."""
    chances = np.zeros((susceptible + 1, susceptible + infected + 2))
    chances[susceptible, infected] = 1
    for s in range(susceptible, -1, -1):
        infects = contact * s / (contact * s + 1)
        for i in range(chances.shape[1] - 2, 0, -1):
            chances[s, i - 1] += chances[s, i] * (1 - infects)
            chances[s - 1, i + 1] += chances[s, i] * infects
    return chances[:, 0]


def epidemic(size, **settings):
    reactions = {
        "infect": {"rate": f"2*S*I/{size}", "change": {"S": -1, "I": 1}},
        "recover": {"rate": "I", "change": {"I": -1, "R": 1}},
    }
    model = {"variables": {"S": size - 5, "I": 5, "R": 0}, "reactions": reactions}
    return ecosweep.run({"model": model, "time": 100, "extinction": {"I": 0}, **settings})


def test_exact_final_sizes_are_those_of_the_master_equation():
    result = epidemic(30, kind="gillespie", replicates=20_000)
    left = result.data["final_state"].sel(variable="S").values.astype(int)
    expected = 20_000 * final_sizes(25, 5, 2 / 30)
    assert stats.chisquare(np.bincount(left, minlength=26), expected).pvalue > 1e-4
    assert result.tables["endings"]["S"].item() == pytest.approx(left.mean())


def test_langevin_final_sizes_are_nearly_the_same():
    result = epidemic(500, kind="noise", noise="demographic", dt=0.02, replicates=4000)
    law = stats.rv_discrete(values=(500 - np.arange(496), final_sizes(495, 5, 2 / 500)))
    assert_within_error(result.tables["endings"]["R"], law.mean(), law.std() / np.sqrt(4000))
    np.testing.assert_allclose(result.data["final_state"].sum("variable"), 500, rtol=1e-12)


@pytest.mark.parametrize(
    "method", [{"kind": "gillespie"}, {"kind": "noise", "noise": "demographic", "dt": 0.05}]
)
def test_a_moran_process_has_its_winner(method):
    reactions = {
        "up": {"rate": "1.05*A*B/50", "change": {"A": 1, "B": -1}},
        "down": {"rate": "A*B/50", "change": {"A": -1, "B": 1}},
    }
    model = {"variables": {"A": 10, "B": 40}, "reactions": reactions}
    ends = {"extinction": {"A": 0}, "ceiling": {"A": 50}, "time": 600, "replicates": 8000}
    lost, won = ecosweep.run({"model": model, **method, **ends}).tables["endings"].itertuples()
    assert (lost.outcome, lost.A, won.outcome, won.A) == ("extinct", 0, "ceiling", 50)
    assert_within_error(won.fraction, (1 - 1.05**-10) / (1 - 1.05**-50), won.fraction_stderr)


def test_overlapping_totals_hold_at_zero():
    reactions = {
        "bind": {"rate": "E*S", "change": {"E": -1, "S": -1, "C": 1}},
        "turn": {"rate": "C", "change": {"C": -1, "E": 1, "P": 1}},
    }
    model = {"variables": {"E": 3, "S": 10, "C": 0, "P": 0}, "reactions": reactions}
    study = {"kind": "noise", "model": model, "noise": "demographic", "dt": 0.01, "time": 4}
    enzyme, substrate, bound, product = ecosweep.run(study).data["final_state"].values.T
    np.testing.assert_allclose(
        [enzyme + bound, substrate + bound + product], [[3], [10]] + 0 * bound
    )
    assert min(each.min() for each in (enzyme, substrate, bound, product)) >= 0


def test_far_from_any_boundary_auto_changes_no_bit():
    auto, absorb = (
        noisy("X*(1 - X)", "0.2*X", dt=0.03, time=10, replicates=50, boundary=boundary).data
        for boundary in ("auto", "absorb")
    )
    assert auto["final_state"].equals(absorb["final_state"])


@pytest.mark.parametrize("dt", [0.1, 0.02])
def test_a_quasi_extinction_time_under_multiplicative_noise(dt):
    # The logarithm of Gompertz's population is Ornstein and Uhlenbeck's process.
    law = stats.norm(-0.25, 0.5)
    exact = quad(lambda y: 8 * law.sf(y) / law.pdf(y), np.log(0.3), 0)[0]
    settings = {"dt": dt, "time": 400, "samples": 2, "replicates": 20_000}
    result = noisy("-X*log(X)/2", "X/2", extinction={"X": 0.3}, **settings)
    found = result.tables["summary"].iloc[0]
    assert_within_error(found["mean_extinction_time"], exact, found["mean_extinction_time_stderr"])
    assert result.warnings == []


def test_a_gene_frequency_with_mutation_has_a_beta_law():
    settings = {"dt": 0.5, "time": 3000, "transient": 300}
    result = noisy("(1 - 2*X)/100", "sqrt(X*(1 - X)/100)", 0.5, **settings)
    assert_law(result, stats.beta(2, 2))
    assert result.warnings == []
