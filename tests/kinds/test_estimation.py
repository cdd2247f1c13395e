"""Parameters recovered from spectra, in `observed` and in `spectrum`."""

from pathlib import Path

import numpy as np
import pytest
from simulated_series import SAMPLINGS, linear_path, save, times_of

import ecosweep
from ecosweep.pipeline.in_memory import prepared_from
from ecosweep.reading.yaml_text import read_yaml
from ecosweep.statistics.estimation import LinearModel
from ecosweep.statistics.series import cycle, model_fit, red_noise
from ecosweep.statistics.series.sampling import Record

EXAMPLE = Path(__file__).parents[2] / "examples" / "observed"
RATES = read_yaml(EXAMPLE / "config.yaml")["studies"]["rates"]
RATES["data"] = EXAMPLE / RATES["data"]
TRUTH = {"m": 0.5, "sigma": 0.1}
# The example's model at those values, by hand, for log N and log P about (100, 40).
JACOBIAN, NOISE = [[-0.2, -0.8], [0.5, 0]], np.diag([0.1**2, 0])


@pytest.fixture(autouse=True)
def little_of_the_rest(monkeypatch):
    monkeypatch.setattr(red_noise, "surrogate_count", lambda points: 19)
    monkeypatch.setattr(cycle, "STRETCH", 16)


def estimates_of(**settings):
    return ecosweep.run(RATES | settings).tables["estimates"].set_index("parameter")


def assert_recovered(estimates, truth=TRUTH):
    for name, value in truth.items():
        row = estimates.loc[name]
        assert row["estimate"] == pytest.approx(value, abs=3 * row["estimate_stderr"])
        assert row["estimate_low"] < row["estimate"] < row["estimate_high"]
        assert row["estimate_stderr"] < 0.2 * value


def simulated(tmp_path, span, error=0.03):
    random, times = np.random.default_rng(0), np.arange(float(span))
    logarithms = linear_path(JACOBIAN, NOISE, times, random) + random.normal(0, error, (2, span))
    prey, predators = np.array([[100], [40]]) * (1 + logarithms / 10)
    return save(tmp_path / "series.csv", times, prey=prey, predators=predators)


def test_the_example_recovers_the_values_that_it_was_simulated_with():
    result = ecosweep.run(RATES)
    data, tables = result.data, result.tables
    assert_recovered(tables["estimates"].set_index("parameter"))
    assert tables["estimates"]["warning"].tolist() == ["", ""]
    assert data["period_linear"].values == pytest.approx(10.06, rel=0.06)


def test_one_species_alone_without_a_transform(tmp_path):
    settings = {"columns": {"P": "predators"}, "transform": "none", "parameters": {"sigma": 0.02}}
    assert_recovered(estimates_of(data=simulated(tmp_path, 2000), **settings), {"sigma": 0.01})


def test_errors_from_segments_agree_with_those_from_simulation(tmp_path, monkeypatch):
    settings = {"data": simulated(tmp_path, 2000), "parameters": {"sigma": 0.02}}
    whole = estimates_of(**settings)
    monkeypatch.setattr(model_fit, "LONG", 1000)
    cut = estimates_of(**settings)
    assert_recovered(cut, {"m": 0.5, "sigma": 0.01})
    ratios = (cut["estimate_stderr"] / whole["estimate_stderr"]).to_numpy()
    assert ratios == pytest.approx(1, abs=3 / np.sqrt(2 * model_fit.SEGMENTS) + 0.1)  # and tapers


def test_a_rate_that_only_scales_a_species_cannot_be_identified_from_logarithms():
    estimates = estimates_of(estimate=["a", "m", "sigma"])
    assert estimates["identified"].tolist() == [False, True, True]
    assert np.isnan(estimates["estimate"]["a"])
    assert "cannot be identified" in estimates["warning"]["a"]


def test_a_model_that_cannot_fit_says_so():
    assert (
        "does not fit" in estimates_of(estimate=["sigma"], parameters={"m": 0.1})["warning"].item()
    )


def test_without_an_estimate_the_model_is_only_compared():
    result = ecosweep.run(RATES | {"estimate": [], "parameters": TRUTH})
    data, tables = result.data, result.tables
    assert list(tables) == ["summary"]
    assert data["period_linear"].values == pytest.approx(2 * np.pi / np.sqrt(0.39))
    assert data["equilibrium"].values == pytest.approx([100, 40])


def test_errors_match_the_scatter_of_estimates_from_correlated_species(monkeypatch):
    monkeypatch.setattr(model_fit, "SIMULATIONS", 100)
    study = prepared_from(RATES | {"parameters": TRUTH}, 0).study
    linear = LinearModel(study.model_text, list(TRUTH), study.spec.noise, {})
    monkeypatch.setattr(linear, "starts", lambda *_: [np.zeros(2)])
    random, runs, scores = np.random.default_rng(0), 30, []
    for index in range(runs):
        times = times_of(SAMPLINGS[index % 3], 250, random)
        paths = linear_path(JACOBIAN, NOISE, times, random) + random.normal(
            0, 0.05, (2, len(times))
        )
        records = {row: Record.of(times, path, 1) for row, path in enumerate(paths)}
        found = model_fit.fit_model(
            linear, records, logged=True, measurement_error=True, random=random
        )
        scores.append(found.fit.parameters[:2] / found.stderr)
    assert np.mean(scores, axis=0) == pytest.approx(0, abs=3 / np.sqrt(runs))
    assert np.std(scores, axis=0) == pytest.approx(1, abs=3 / np.sqrt(2 * runs))


def test_spectrum_recovers_the_parameters_of_its_own_simulation():
    estimates = ecosweep.run(
        {
            "kind": "spectrum",
            **{key: RATES[key] for key in ("model", "noise")},
            "parameters": {"m": 0.5},
            "sweep": {"sigma": [0.01, 0.02]},
            "estimate": ["a", "b", "sigma"],
            "time": 1000,
            "dt": 0.02,
            "replicates": 32,
        }
    ).tables["estimates"]
    for sigma, rows in estimates.groupby("sigma"):
        assert_recovered(rows.set_index("parameter"), {"a": 0.02, "b": 0.005, "sigma": sigma})
