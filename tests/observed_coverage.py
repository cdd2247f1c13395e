"""Prints the calibration figures of docs/observed.md, or the rows named as arguments."""

import sys
from functools import partial
from pathlib import Path

import numpy as np
import simulated_series as series

from ecosweep.engine.prepare import prepare
from ecosweep.kinds import KINDS
from ecosweep.reading.yaml_text import read_yaml
from ecosweep.statistics.estimation import LinearModel
from ecosweep.statistics.series import red_noise
from ecosweep.statistics.series.description import describe
from ecosweep.statistics.series.model_fit import fit_model
from ecosweep.statistics.series.periodogram import Axis
from ecosweep.statistics.series.sampling import Record

EXAMPLE = Path(__file__).parents[1] / "examples" / "observed"


def period_covered(process, sampling):
    random = np.random.default_rng(7)
    for _ in range(150):
        times = series.times_of(sampling, 150, random)
        record = Record.of(times, process(times, random), 1)
        found = describe(record, Axis.of([record]), random)
        yield found["period_low"] < series.PERIOD < found["period_high"]


def red_noise_rejected(sampling):
    random = np.random.default_rng(1)
    for _ in range(400):
        times = series.times_of(sampling, 100, random)
        record = Record.of(times, series.red_noise(times, random), 1)
        yield red_noise.against_red_noise(record, random).p_value <= 0.05


def estimates_covered(sampling):
    study = prepare(read_yaml(EXAMPLE / "config.yaml")["studies"]["rates"], EXAMPLE, 0, KINDS).study
    linear = LinearModel(study.model_text, ["m", "sigma"], study.spec.noise, {})
    random = np.random.default_rng(1)
    for _ in range(100):
        times = series.times_of(sampling, 300, random)
        paths = series.linear_path([[-0.2, -0.8], [0.5, 0]], np.diag([0.01, 0]), times, random)
        paths = paths + random.normal(0, 0.05, paths.shape)
        records = {row: Record.of(times, path, 1) for row, path in enumerate(paths)}
        found = fit_model(linear, records, logged=True, measurement_error=True, random=random)
        errors = found.fit.parameters[:2] - np.log([0.5, 0.1] / linear.given)
        yield np.abs(errors) < found.quantile * found.stderr


ROWS = {
    "sinusoid": partial(period_covered, series.sinusoid),
    "quasi_cycle": partial(period_covered, series.quasi_cycle),
    "red_noise": red_noise_rejected,
    "estimates": estimates_covered,
}

if __name__ == "__main__":
    red_noise.surrogate_count = lambda points: 39  # enough for a test at 5%
    for name in sys.argv[1:] or ROWS:
        for sampling in series.SAMPLINGS:
            print(name, sampling, np.mean(list(ROWS[name](sampling)), axis=0).round(3), flush=True)
