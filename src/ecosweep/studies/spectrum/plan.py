import math

import numpy as np

from ecosweep.errors import InputError
from ecosweep.limits import check_limit
from ecosweep.model.calculus import linearise
from ecosweep.model.noise import DEMOGRAPHIC
from ecosweep.studies.linearisation import coexistence_near, stable_near
from ecosweep.studies.planning import Draft, round_up
from ecosweep.studies.spectrum.settings import Settings
from ecosweep.studies.stochastic_plans import (
    check_estimated,
    plan_events,
    plan_langevin,
    plan_noise,
    time_steps,
)
from ecosweep.studies.study import Cost

BLOCK = 32
SHORTEST_SEGMENT, LONGEST_DEFAULT_SEGMENT = 16, 2**15  # in samples


def plan(given: Settings, draft: Draft) -> Cost:
    draft.refuse(seasons=True, forcing=True)
    draft.plan_paths(given.extinction)
    draft.replicates, draft.block, draft.random = given.replicates, BLOCK, True
    frequency, decay = _time_scales(draft)
    burn_in = given.burn_in
    if burn_in is None:
        burn_in = round_up(min(5 / decay, 2 * given.time) if decay else given.time / 5)
    if given.method == "gillespie":
        _check_exact(given, draft)
        plan_noise(given.noise, draft)
        # A block is only two rounds of the lanes, so they idle more than in an ensemble.
        step, path_seconds = None, 2 * plan_events(draft, burn_in + given.time, given.max_events)
    else:
        if "max_events" in given.model_fields_set:
            raise InputError("is for `method: gillespie`. Remove it.", "max_events")
        path_seconds = plan_langevin(given, draft, burn_in + given.time)
        step = float(time_steps(given, draft).max())

    spacing = given.sample_interval or _default_spacing(given, frequency, step)
    if step and spacing < step * (1 - 1e-9):
        raise InputError(f"is shorter than the step {step:g}. Lengthen it.", "sample_interval")
    samples = int(given.time / spacing * (1 + 1e-12))
    check_limit("steps in a path", samples * 100, "It has too many samples.", "sample_interval")
    length = _segment_length(given, spacing, samples, decay)
    draft.settings |= {"time": given.time, "burn_in": burn_in, "method": given.method}
    draft.settings |= {"sample_interval": spacing, "segment": float(f"{length * spacing:.12g}")}

    nyquist, resolution = math.pi / spacing, 2 * math.pi / (length * spacing)
    low, high = given.fit.window or [0.0, nyquist]
    if low >= high:
        raise InputError("must run from the lower frequency to the higher.", "fit", "window")
    if min(high, nyquist) - max(low, 0) < 7 * resolution:
        remedy = f"The frequencies run to {nyquist:g} in steps of {resolution:g}. Widen it."
        raise InputError(f"holds too few frequencies to fit. {remedy}", "fit", "window")
    draft.analysis = {
        "window": given.fit.window,
        "estimate": check_estimated(given.estimate, draft),
    }
    seconds = (path_seconds + 3e-8 * samples * len(draft.order)) * max(given.replicates, 16)
    return Cost(seconds, 4 * BLOCK * length * len(draft.order))


def _check_exact(given: Settings, draft: Draft) -> None:
    if given.noise != DEMOGRAPHIC:
        raise InputError(
            "`gillespie` goes with `noise: demographic`. Change one of them.", "method"
        )
    for key in ("dt", "scheme", "calculus", "distribution", "boundary"):
        if key in draft.options:
            raise InputError("has no effect on `method: gillespie`. Remove it.", "sweep", key)


def _time_scales(draft: Draft) -> tuple[float, float]:
    """Return the highest frequency of interest, and the slowest decay or 0 if nothing decays."""
    stable = stable_near(draft.model, draft.equilibria, draft.starts)
    states = np.where(np.isnan(stable), coexistence_near(draft.equilibria, draft.starts), stable)
    matrices = linearise(
        draft.model, np.where(np.isnan(states), draft.starts, states), draft.values
    )[0]
    rates = np.linalg.eigvals(np.nan_to_num(matrices.T, posinf=0, neginf=0))
    # A fast mode that only relaxes makes no peak, but its tail should not fold back in force.
    sizes = np.sort(np.abs(rates), axis=1)
    frequency = np.maximum(
        np.abs(rates.imag).max(axis=1), np.minimum(sizes[:, -1], 8 * sizes[:, 0])
    )
    decay = -rates.real.max(axis=1)[~np.isnan(stable[0])]
    return float(frequency.max()), float(decay.min()) if decay.size else 0.0


def _default_spacing(given: Settings, frequency: float, step: float | None) -> float:
    longest = (given.segment or given.time) / 64
    wanted = round_up(min(math.pi / (20 * frequency) if frequency else longest / 16, longest / 2.5))
    return float(f"{max(round(wanted / step), 1) * step:.12g}") if step else wanted


def _segment_length(given: Settings, spacing: float, samples: int, decay: float) -> int:
    if given.segment:
        if given.segment > given.time:
            raise InputError(f"is longer than `time`. Make it at most {given.time:g}.", "segment")
        length = 2 * int(given.segment / spacing / 2 * (1 + 1e-12))
    else:
        # Hann's window lowers a peak of half-width γ by about 13/(γT)², which is 1% here.
        wanted = (36 / decay if decay else given.time / 4) / spacing
        length = min(2 ** math.ceil(math.log2(max(wanted, 64))), LONGEST_DEFAULT_SEGMENT)
        length = min(length, samples - samples % 2)
    if length < SHORTEST_SEGMENT:
        key = "segment" if given.segment else "time"
        raise InputError(
            f"holds under {SHORTEST_SEGMENT} samples of {spacing:g}. Lengthen it.", key
        )
    return length
