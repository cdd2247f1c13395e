"""Textbook models, on which ecosweep's deterministic verdicts are held against a referee's."""

import os
from pathlib import Path

import numpy as np
import yaml

MODELS = yaml.safe_load(Path(__file__).with_name("models.yaml").read_text(encoding="utf-8"))

WHOLE = os.environ.get("ECOSWEEP_VALIDATE") == "1"
QUICK = ["sis", "holling_tanner", "seasonal_logistic", "beverton_holt"]
TESTED = list(MODELS) if WHOLE else QUICK
# Each change compiles a model anew, so one of each sort stands for the others.
VARIED = ["capped_harvest", "lotka_volterra", "deep_troughs", "plankton_blooms", "npz"]
VARIED += ["may_leonard", "hastings_powell", "seasonal_sir", "beddington", "pulsed_harvest"]
CHANGED = QUICK + VARIED if WHOLE else ["holling_tanner", "beverton_holt"]


def swept_values(entry):
    _, low, high, points = entry["sweep"]
    return np.linspace(low, high, points).round(10).tolist()


def starts(entry):
    rng = np.random.default_rng(0)
    default, box = entry["model"]["variables"], entry["box"]
    return [
        default | {name: rng.uniform(*ends) for name, ends in box.items()}
        for _ in range(entry.get("starts", 2))
    ]


def is_autonomous_flow(entry):
    return not {"season", "events"} & entry["model"].keys() and "forcing" not in entry
