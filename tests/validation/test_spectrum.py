"""The `spectrum` kind against linear systems, whose spectra are known exactly."""

import numpy as np
import pytest
from stochastic_models import POPULATION, assert_honest, assert_within_error
from sweeps import between

import ecosweep
from ecosweep.statistics.peaks import estimated_peak

# With k = 0, v is an Ornstein-Uhlenbeck process.
OSCILLATOR = {
    "variables": {"x": 0, "v": 0},
    "parameters": {"k": 4, "g": 1, "leak": 0, "sigma": 1},
    "equations": {"x": "v - leak*x", "v": "-k*x - g*v"},
    "nonnegative": False,
}


def spectrum(**settings):
    result = ecosweep.run({"kind": "spectrum", **settings})
    data, tables = result.data, result.tables
    return data, tables["summary"].set_index("variable")


def oscillator(**settings):
    usual = {
        "model": OSCILLATOR,
        "noise": {"v": "sigma"},
        "dt": 0.02,
        "time": 400,
        "replicates": 32,
    }
    return spectrum(**usual | settings)


def assert_spectrum(data, name, density):
    """Over the lowest frequencies, zero among them, and over the rest."""
    ratio = data["power"].sel(variable=name).values / density
    parts = data["power_residual"].sel(variable=name).values / density
    for band in (slice(0, 1), slice(1, 2), slice(2, 30), slice(30, None)):
        error = np.linalg.norm(parts[:, band].mean(axis=1))
        assert_within_error(ratio[band].mean(), 1, error, bias=0.01)


def sampled_relaxation(frequencies, variance, rate, spacing):
    kept = np.exp(-rate * spacing)
    return (
        variance * spacing * (1 - kept**2) / abs(1 - kept * np.exp(1j * frequencies * spacing)) ** 2
    )


def test_power_is_the_two_sided_density_in_angular_frequency():
    parameters = {"k": 0, "leak": 1, "g": 2, "sigma": 3}
    data, summary = oscillator(parameters=parameters, sample_interval=0.04, dt=0.01, replicates=128)
    omega, v = data["angular_frequency"].values, summary.loc["v"]
    np.testing.assert_allclose(data["power_linear"].sel(variable="v"), 9 / (4 + omega**2))
    assert_spectrum(data, "v", sampled_relaxation(omega, 9 / 4, 2, 0.04))
    assert v["variance_linear"] == pytest.approx(9 / 4)
    assert_within_error(v["variance"], 9 / 4, 9 / 4 * np.sqrt(2 / (2 * 400 * 128)))
    assert (v["peak_frequency_linear"], v["peak_power_linear"]) == (0, pytest.approx(9 / 4))
    assert v["peak_frequency"] == 0
    assert_within_error(v["peak_power"], 9 / 4, v["peak_power_stderr"], bias=0.01)


@pytest.fixture(scope="module")
def many_runs():
    # The start is soon forgotten, but gives each cell its own random numbers.
    return oscillator(sweep={"x": between(0, 0.01, 40)}, sample_interval=0.2)[1]


@pytest.mark.parametrize(
    ("name", "frequency", "height"), [("x", 3.5**0.5, 1 / 3.75), ("v", 2.0, 1.0)]
)
def test_peaks_and_fits_are_unbiased_with_honest_errors(many_runs, name, frequency, height):
    rows = many_runs.loc[name]
    np.testing.assert_allclose(rows["peak_frequency_linear"], frequency, rtol=1e-7)
    np.testing.assert_allclose(rows["peak_power_linear"], height, rtol=1e-10)
    exact = {
        "peak_frequency": frequency,
        "peak_power": height,
        "fit_frequency": 2,
        "fit_damping": 1,
    }
    for column, value in exact.items():
        assert_honest(rows[column], value, rows[f"{column}_stderr"])
    assert set(rows["warning"]) == {""}


def test_a_neighbouring_peak_is_left_out():
    omega = np.linspace(0, 6, 601)
    power = 1 / (1 + ((omega - 2) / 0.2) ** 2) + 0.8 / (1 + ((omega - 2.8) / 0.2) ** 2)
    found, _ = estimated_peak(
        omega, power, 1e-3 * power * np.random.default_rng(0).normal(size=(32, 601))
    )
    assert found == pytest.approx([omega[power.argmax()], power.max()], rel=0.01)


def test_the_prey_spectrum_of_saunders():
    noise = {"noise": {"p": 0.5, "h": 0.5}, "boundary": "reflect", "dt": 2e-3}
    prey = spectrum(model="saunders", time=2500, replicates=128, **noise)[1].loc["p"]
    assert prey["peak_frequency_linear"] == pytest.approx(7.0709, abs=5e-5)
    assert prey["peak_power_linear"] * 100 == pytest.approx(102.00, abs=5e-3)
    assert prey["peak_power_stderr"] < 0.0125 * 1.02  # so that 5% is four standard errors
    assert prey["peak_power"] == pytest.approx(1.02, rel=0.05)
    assert prey["peak_frequency"] == pytest.approx(7.0709, rel=0.005)
    assert prey["variance"] == pytest.approx(0.255, rel=0.05)


def test_a_short_segment_is_reported_and_does_not_bias_the_fit():
    x = oscillator(parameters={"g": 0.2}, segment=40, time=2000)[1].loc["x"]
    assert "The segment is too short" in x["warning"]
    assert x["peak_bias"] < -0.2
    corrected = np.array([x["peak_power"], x["peak_power_stderr"]]) / (1 + x["peak_bias"])
    assert_within_error(corrected[0], x["peak_power_linear"], corrected[1], bias=0.05)
    assert_within_error(x["fit_damping"], 0.2, x["fit_damping_stderr"])


@pytest.mark.parametrize(
    ("settings", "warning"),
    [
        ({"sample_interval": 2}, "The sampling is too coarse"),
        ({"scheme": "euler"}, "The step `dt` alone"),
        ({"replicates": 1, "time": 100}, "Under 8 independent batches"),
        ({"parameters": {"g": 2.8}}, "none stands out"),
        ({"parameters": {"g": 0}}, "no stable equilibrium"),
        ({"extinction": {"v": -2.8}}, "that of the survivors"),
    ],
    ids=str,
)
def test_warnings(settings, warning):
    summary = oscillator(**settings)[1]
    assert warning in summary.loc["x", "warning"]
    assert (summary["peak_power"] > 0).all()


def test_paths_that_all_end_leave_no_spectrum():
    data, summary = oscillator(extinction={"x": -0.01})
    assert data["power"].isnull().all() and summary["peak_power"].isna().all()
    assert summary["warning"].str.contains("No path lasts").all()


def test_no_noise_leaves_no_peak():
    data, summary = oscillator(parameters={"sigma": 0})
    assert not data["power"].any() and summary["peak_frequency"].isna().all()


@pytest.mark.parametrize("method", [{"method": "gillespie"}, {"dt": 0.02}], ids=str)
def test_demographic_noise_by_either_method(method):
    settings = {"time": 400, "replicates": 64, "sample_interval": 0.1, "noise": "demographic"}
    data, _ = spectrum(model=POPULATION, parameters={"arrivals": 100, "d": 1}, **settings, **method)
    omega = data["angular_frequency"].values
    np.testing.assert_allclose(data["power_linear"][0], 200 / (1 + omega**2))
    assert_spectrum(data, "X", sampled_relaxation(omega, 100, 1, 0.1))
    assert_within_error(data["mean"], 100, np.sqrt(200 / (400 * 64)))


def test_paths_that_explode_spoil_only_their_own_cell():
    settings = {"sweep": {"g": [1, -1]}, "replicates": 4, "burn_in": 10, "estimate": ["sigma"]}
    _, summary = oscillator(**settings)
    x = summary.loc["x"]
    assert list(x["warning"].str.contains("without bound")) == [False, True]
    assert list(x["peak_power"].isna()) == [False, True]


def test_a_resolved_relaxation_is_not_said_to_be_lowered():
    # At a rate of 1, the window takes 13/segment² off the peak, and folding adds interval²/12.
    settings = {"sweep": {"sigma": between(1, 2, 12)}, "segment": 100, "replicates": 7}
    _, summary = oscillator(parameters={"k": 0, "leak": 1}, sample_interval=0.2, **settings)
    v = summary.loc["v"]
    loose = v[v["fit_frequency"].isna() & (v["peak_frequency"] == 0)]
    assert len(loose) > 5
    np.testing.assert_allclose(loose["peak_bias"].median(), 0.2**2 / 12 - 13 / 100**2, rtol=0.5)
    assert not loose["warning"].str.contains("too short").any()


def test_one_short_periodogram_gives_no_fit_and_no_estimate():
    settings = {"noise": {"v": "sigma"}, "dt": 0.02, "time": 10, "replicates": 1}
    tables = ecosweep.run(
        {"kind": "spectrum", "model": OSCILLATOR, "estimate": ["k"], **settings}
    ).tables
    assert tables["summary"]["fit_frequency"].isna().all()
    assert "One segment" in tables["estimates"]["warning"].item()
    assert tables["estimates"]["estimate"].isna().all()


def test_a_transient_without_noise_says_so():
    _, summary = oscillator(parameters={"sigma": 0}, start={"x": 1}, replicates=1)
    assert summary["warning"].str.contains("only the transient").all()
