"""Fits of published data from ranges alone, against values that SciPy and pyPESTO agree on."""

import os
from dataclasses import replace

import numpy as np
import pytest
from fitted_series import CYCLE, LOGISTIC, PREDATION, RANGES, blurred, fit, logistic, predation
from pinning import result_of

import ecosweep
from ecosweep.engine.region import Region
from ecosweep.pipeline.in_memory import prepared_from

BOUNDS = ["estimate", "estimate_low", "estimate_high"]


def pelts(folder, **settings):
    data = folder / "series" / "hudson-bay-lynx-hare.csv"
    study = {"kind": "fit", "model": PREDATION, "data": data, "columns": {"H": "hare", "L": "lynx"}}
    return ecosweep.run(study | {"errors": "lognormal", "estimate": RANGES} | settings).tables


def test_hare_and_lynx(reference_data):
    tables = pelts(reference_data)
    assert tables["summary"]["log_likelihood"][0] == pytest.approx(-122.925951, abs=1e-5)
    assert tables["summary"]["starts_at_best"][0] > 32
    expected = [
        [0.540014, 0.43771, 0.66032],
        [0.0271561, 0.020783, 0.035307],
        [0.796599, 0.65599, 0.97440],
        [0.0237020, 0.018314, 0.030820],
        [34.5992, 29.768, 40.290],
        [5.84374, 4.9860, 6.8343],
        [0.218380, 0.16574, 0.30600],
        [0.220084, 0.16705, 0.30844],
    ]
    np.testing.assert_allclose(tables["estimates"][BOUNDS], expected, 2e-4)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"shared_error": True}, -122.926577),
        ({"shared_error": True, "errors": "normal"}, -115.255129),
        ({"estimate": dict([*RANGES.items()][:4])}, -133.568816),
        ({"estimate": list(RANGES)}, -122.925951),
    ],
    ids=["one sigma", "normal", "a known start", "no ranges"],
)
def test_other_fits_of_hare_and_lynx(reference_data, settings, expected):
    summary = pelts(reference_data, starts=24, **settings)["summary"]
    assert summary["log_likelihood"][0] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("errors", "height", "expected"),
    [
        ("normal", -60.250079, [[1.664929, 1.61503, 1.71682], [17.8971, 12.869, 27.303]]),
        ("poisson", -81.791115, [[1.688364, 1.65872, 1.71852], [0.481931, 0.46064, 0.50418]]),
        ("negative_binomial", -61.810670, [[1.731191, 1.63219, 1.83605], [8.5384, 2.918, 24.45]]),
    ],
)
def test_influenza_in_a_boarding_school(errors, height, expected):
    """The boys in bed in 1978, as the R package pomp has them."""
    in_bed = [1, 6, 26, 73, 222, 293, 258, 236, 191, 124, 69, 26, 11, 4]
    model = {"variables": {"S": 762, "I": 1}, "parameters": {"beta": 1, "gamma": 1}}
    model["equations"] = {"S": "-beta*S*I/763", "I": "beta*S*I/763 - gamma*I"}
    ranges = {"beta": [0.1, 10], "gamma": [0.01, 5]}
    result = result_of(fit(model, range(1, 15), {"I": in_bed}, ranges, start_time=0, errors=errors))
    assert result.tables["summary"]["log_likelihood"][0] == pytest.approx(height, abs=1e-5)
    np.testing.assert_allclose(result.tables["estimates"][BOUNDS].iloc[[0, -1]], expected, 2e-4)
    assert any("negative_binomial" in text for text in result.warnings) == (errors == "poisson")


def noisy_cycle(seed):
    return blurred(predation(np.arange(40.0)), 0.25, seed)


def noisy_growth(seed):
    means = logistic(np.arange(60) / 3, K=200, N=5)
    return np.random.default_rng(seed).negative_binomial(10, 10 / (10 + means))[None]


@pytest.mark.skipif(os.environ.get("ECOSWEEP_VALIDATE") != "1", reason="ECOSWEEP_VALIDATE is not 1")
@pytest.mark.parametrize(
    ("model", "times", "simulate", "errors", "truth"),
    [
        (PREDATION, np.arange(40), noisy_cycle, "lognormal", CYCLE),
        (
            LOGISTIC,
            np.arange(60) / 3,
            noisy_growth,
            "negative_binomial",
            {"r": 0.5, "K": 200, "N": 5},
        ),
    ],
    ids=["predation", "logistic"],
)
def test_intervals_cover_the_truth(tmp_path, model, times, simulate, errors, truth):
    ranges = {name: [value / 5, value * 8] for name, value in truth.items()}
    columns = dict(zip(model["variables"], simulate(0), strict=True))
    study = fit(model, times, columns, ranges, errors=errors, starts=6)
    (tmp_path / "series.csv").write_text(study["data"])
    search, profiles = prepared_from(study | {"data": str(tmp_path / "series.csv")}, 0).tasks
    true = [truth[name] for name in sorted(truth)]
    true += [0.25, 0.25] if errors == "lognormal" else [10]

    def computed(task, values, earlier=None):
        own = replace(task.study, inputs=task.study.inputs | {"values": values})
        return task.computation(own, Region.whole(own), earlier)

    covered = []
    for values in (simulate(seed).astype(float) for seed in range(200)):
        found = computed(profiles, values, computed(search, values))
        covered.append((found["estimate_low"] < true) & (true < found["estimate_high"]))
    print(f"coverage {np.mean(covered):.3f}")
    assert 0.92 <= np.mean(covered) <= 0.98
