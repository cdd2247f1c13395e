import math

import numpy as np

from ecosweep.dynamics.linearisation import coexistence_near, stable_near
from ecosweep.engine.planning import Draft, Planned, round_up
from ecosweep.engine.study import Cost
from ecosweep.errors import InputError
from ecosweep.kinds.spectrum.settings import Settings
from ecosweep.kinds.spectrum.spec import SpectrumSpec
from ecosweep.kinds.stochastic.planning import (
    LangevinOptions,
    check_estimated,
    checked_noise,
    plan_events,
    plan_langevin,
    time_steps,
)
from ecosweep.limits import check_limit
from ecosweep.model.calculus import linearise
from ecosweep.model.noise import DEMOGRAPHIC

BLOCK = 32
SHORTEST_SEGMENT, LONGEST_DEFAULT_SEGMENT = 16, 2**15  # in samples
NO_OPTIONS = LangevinOptions(dt=None, scheme=None, calculus=None, distribution=None, boundary=None)


def plan(given: Settings, draft: Draft) -> Planned[SpectrumSpec]:
    extinction = draft.extinction(given)
    if given.method == "gillespie":
        _check_exact(given, draft)
    noise = checked_noise(given.noise, draft)
    frequency, decay = _time_scales(draft)
    burn_in = given.burn_in
    if burn_in is None:
        burn_in = round_up(min(5 / decay, 2 * given.time) if decay else given.time / 5)
    if given.method == "gillespie":
        options = NO_OPTIONS
        # A block is only two rounds of the lanes, so they idle more than in an ensemble.
        step, path_seconds = None, 2 * plan_events(draft, burn_in + given.time, given.max_events)
    else:
        if "max_events" in given.model_fields_set:
            raise InputError("is for `method: gillespie`. Remove it.", "max_events")
        options, path_seconds = plan_langevin(given, draft, burn_in + given.time)
        step = float(time_steps(given, draft).max())

    spacing = given.sample_interval or _default_spacing(given, frequency, step)
    if step and spacing < step * (1 - 1e-9):
        raise InputError(f"is shorter than the step {step:g}. Lengthen it.", "sample_interval")
    samples = int(given.time / spacing * (1 + 1e-12))
    check_limit("steps in a path", samples * 100, "It has too many samples.", "sample_interval")
    length = _segment_length(given, spacing, samples, decay)

    nyquist, resolution = math.pi / spacing, 2 * math.pi / (length * spacing)
    low, high = given.fit.window or [0.0, nyquist]
    if low >= high:
        raise InputError("must run from the lower frequency to the higher.", "fit", "window")
    if min(high, nyquist) - max(low, 0) < 7 * resolution:
        remedy = f"The frequencies run to {nyquist:g} in steps of {resolution:g}. Widen it."
        raise InputError(f"holds too few frequencies to fit. {remedy}", "fit", "window")
    spec = SpectrumSpec(
        extinction=extinction,
        noise=noise,
        **options,
        method=given.method,
        max_events=given.max_events if given.method == "gillespie" else None,
        time=given.time,
        burn_in=burn_in,
        sample_interval=spacing,
        segment=float(f"{length * spacing:.12g}"),
        fit_window=given.fit.window,
        estimate=check_estimated(given.estimate, noise, draft) or None,
    )
    seconds = (path_seconds + 3e-8 * samples * len(draft.order)) * max(given.replicates, 16)
    cost = Cost(seconds, 4 * BLOCK * length * len(draft.order))
    return Planned(spec, cost, given.replicates, BLOCK, random=True)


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
