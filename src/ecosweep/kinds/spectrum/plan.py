import math

import numpy as np

from ecosweep.dynamics.approach import burn_in_for
from ecosweep.dynamics.equilibria.level import linearise_on_level
from ecosweep.dynamics.linear_noise import stationary_covariance
from ecosweep.dynamics.linearisation import coexistence_near, linear_equation, stable_near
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
from ecosweep.model.noise import DEMOGRAPHIC

BLOCK = 32  # replicates run together, each holding a segment in memory
# In samples. A shorter segment has too few frequencies to fit, and a longer one is costly to store.
SHORTEST_SEGMENT, SHORTEST_DEFAULT_SEGMENT, LONGEST_DEFAULT_SEGMENT = 16, 64, 2**15
SEGMENT_DECAY_TIMES = 36  # Hann's window lowers a peak of half-width γ by about 13/(γT)², here 1%
BURN_IN_DECAY_TIMES = 5  # under 1% of the start's displacement is left
LONGEST_BURN_IN = 2  # times `time`, since near a bifurcation the decay time has no bound
LONGEST_APPROACH = 10  # times `time`; the paths of a slower one are said to drift
FEWEST_FIT_FREQUENCIES = 7  # a few more than the oscillator's four parameters
NYQUIST_MARGIN = 20  # times the highest frequency of interest, so that little power is aliased
WIDEST_RATE_RATIO = 8  # of a relaxation to the slowest: resolving a faster one only adds samples
STEPS_PER_SAMPLE = 100  # what a sample, which is also transformed, counts for against the limit
SECONDS_PER_SAMPLE = 3e-8  # of one variable: a rough figure, for the estimate of cost
NO_OPTIONS = LangevinOptions(dt=None, scheme=None, calculus=None, distribution=None, boundary=None)


def plan(given: Settings, draft: Draft) -> Planned[SpectrumSpec]:
    extinction = draft.extinction(given)
    if given.method == "gillespie":
        _check_exact(given, draft)
    noise = checked_noise(given.noise, draft)
    frequency, decay = _time_scales(draft)
    burn_in = _default_burn_in(given, draft, decay) if given.burn_in is None else given.burn_in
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
    steps = samples * STEPS_PER_SAMPLE
    check_limit("steps in a path", steps, "It has too many samples.", "sample_interval")
    length = _segment_length(given, spacing, samples, decay)

    nyquist, resolution = math.pi / spacing, 2 * math.pi / (length * spacing)
    low, high = given.fit.window or [0.0, nyquist]
    if low >= high:
        raise InputError("must run from the lower frequency to the higher.", "fit", "window")
    if min(high, nyquist) - max(low, 0) < FEWEST_FIT_FREQUENCIES * resolution:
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
    sample_seconds = SECONDS_PER_SAMPLE * samples * len(draft.order)
    seconds = (path_seconds + sample_seconds) * max(given.replicates, 16)
    cost = Cost(seconds, 4 * BLOCK * length * len(draft.order))
    shared = {"sample_interval": spacing, "segment": spec.segment}
    return Planned(spec, cost, given.replicates, BLOCK, random=True, shared=shared)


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
    matrices = linearise_on_level(
        draft.model, np.where(np.isnan(states), draft.starts, states), draft.values
    )[0]
    rates = np.linalg.eigvals(np.nan_to_num(matrices.T, posinf=0, neginf=0))
    # A fast mode that only relaxes makes no peak, but its tail should not fold back in force.
    sizes = np.sort(np.abs(rates), axis=1)
    frequency = np.maximum(
        np.abs(rates.imag).max(axis=1), np.minimum(sizes[:, -1], WIDEST_RATE_RATIO * sizes[:, 0])
    )
    decay = -rates.real.max(axis=1)[~np.isnan(stable[0])]
    return float(frequency.max()), float(decay.min()) if decay.size else 0.0


def _default_burn_in(given: Settings, draft: Draft, decay: float) -> float:
    """Wait for the noise to build up, and then for as long as the way from the start needs."""
    relaxed = BURN_IN_DECAY_TIMES / decay if decay else given.time / 5
    choices = [round_up(min(relaxed, LONGEST_BURN_IN * given.time))]
    model, stable = draft.model, stable_near(draft.model, draft.equilibria, draft.starts)
    if np.allclose(draft.starts, stable, rtol=1e-9, atol=0):
        return choices[0]
    while choices[-1] < LONGEST_APPROACH * given.time:
        choices.append(round_up(1.5 * choices[-1]))
    jacobian, noise = linear_equation(model, given.noise, stable, draft.values).values()
    variances, known = np.zeros(stable.shape), np.isfinite(jacobian + noise).all(axis=(1, 2))
    variances[:, known] = stationary_covariance(jacobian[known], noise[known]).diagonal(0, 1, 2).T
    return burn_in_for(model, draft.values, draft.starts, variances, given.time, choices)


def _default_spacing(given: Settings, frequency: float, step: float | None) -> float:
    longest = (given.segment or given.time) / SHORTEST_DEFAULT_SEGMENT
    wanted = math.pi / (NYQUIST_MARGIN * frequency) if frequency else longest / 16
    wanted = round_up(min(wanted, longest / 2.5))  # rounding up multiplies by at most 2.5
    return float(f"{max(round(wanted / step), 1) * step:.12g}") if step else wanted


def _segment_length(given: Settings, spacing: float, samples: int, decay: float) -> int:
    if given.segment:
        if given.segment > given.time:
            raise InputError(f"is longer than `time`. Make it at most {given.time:g}.", "segment")
        length = 2 * int(given.segment / spacing / 2 * (1 + 1e-12))
    else:
        wanted = (SEGMENT_DECAY_TIMES / decay if decay else given.time / 4) / spacing
        length = 2 ** math.ceil(math.log2(max(wanted, SHORTEST_DEFAULT_SEGMENT)))
        length = min(length, LONGEST_DEFAULT_SEGMENT, samples - samples % 2)
    if length < SHORTEST_SEGMENT:
        key = "segment" if given.segment else "time"
        raise InputError(
            f"holds under {SHORTEST_SEGMENT} samples of {spacing:g}. Lengthen it.", key
        )
    return length
