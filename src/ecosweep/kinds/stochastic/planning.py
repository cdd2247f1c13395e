"""The checks and estimates that the stochastic kinds share."""

import math
from typing import TypedDict

import numpy as np

from ecosweep.arrays import Array
from ecosweep.dynamics.linearisation import coexistence_near
from ecosweep.engine.planning import Draft, evaluation_seconds
from ecosweep.errors import InputError, located, suggest
from ecosweep.kinds.stochastic.settings import EnsembleSettings, LangevinSettings
from ecosweep.limits import check_limit
from ecosweep.model.calculus import at_states
from ecosweep.model.noise import DEMOGRAPHIC, noise_terms

# Nearly 16 groups of lanes, and it divides the numbers of replicates that people ask for.
BLOCK = 250


class LangevinOptions(TypedDict):
    dt: float | None
    scheme: str | None
    calculus: str | None
    distribution: str | None
    boundary: str | None


def ensemble_cost(given: EnsembleSettings, draft: Draft, observables: int) -> tuple[float, float]:
    """Return the seconds and bytes for the statistics of one cell."""
    saved = len(draft.order) + observables
    per_block = 3e-4 + 3e-6 * given.samples
    per_path = 2e-9 * given.samples * (saved + 1)
    seconds = per_block * math.ceil(given.replicates / BLOCK) + per_path * given.replicates
    paths = min(given.paths, given.replicates)
    return seconds, 8 * given.samples * (3 * saved + 3 + paths * len(draft.order))


def checked_noise(noise: str | dict[str, str], draft: Draft) -> str | dict[str, str]:
    with located("noise"):
        noise_terms(draft.model, noise)
    if not isinstance(noise, str):
        noise = {name: draft.expression(text, "noise", name) for name, text in noise.items()}
        for name, text in noise.items():
            amplitude = draft.model.parse(text)
            if not np.isfinite(
                at_states(draft.model, [amplitude], draft.starts, draft.initially)
            ).any():
                raise InputError("has no value at the start. Check what it uses.", "noise", name)
    return noise


def time_steps(given: LangevinSettings, draft: Draft) -> Array:
    if "dt" in draft.options:
        return np.array(draft.sweep["dt"], float)
    if given.dt is None:
        raise InputError("is missing. Add it, or sweep it: it is the time step.", "dt")
    return np.array([given.dt])


def plan_langevin(
    given: LangevinSettings, draft: Draft, time: float
) -> tuple[LangevinOptions, float]:
    """Return the options, and the seconds for one path that runs for ``time``."""
    dt = time_steps(given, draft)
    key = ("sweep", "dt") if "dt" in draft.options else ("dt",)
    if dt.max() > time:
        raise InputError(f"{dt.max():g} is longer than `time`. Use a shorter step.", *key)
    check_limit("steps in a path", time / dt.min(), "Use a longer step, or a shorter time.", *key)
    calculi = draft.sweep["calculus"] if "calculus" in draft.options else [given.calculus]
    if given.noise == DEMOGRAPHIC and "stratonovich" in calculi:
        raise InputError("demographic noise is Itô's by its derivation. Use `ito`.", "calculus")
    if given.boundary == "reflect" and not draft.model.nonnegative:
        remedy = "Remove it, or `nonnegative: false` from the model."
        raise InputError(f"mirrors at zero, which this model may pass. {remedy}", "boundary")
    options = LangevinOptions(
        dt=draft.unless_swept("dt", given.dt),
        scheme=draft.unless_swept("scheme", given.scheme),
        calculus=draft.unless_swept("calculus", given.calculus),
        distribution=draft.unless_swept("distribution", given.distribution),
        boundary=given.boundary,
    )
    terms = noise_terms(draft.model, given.noise)
    noise_seconds = 1e-9 * len(terms) + evaluation_seconds(part for term in terms for part in term)
    drift_seconds = 2e-10 * len(draft.order) + evaluation_seconds(draft.model.equations.values())
    return options, float((time / dt).mean()) * (noise_seconds + 2 * drift_seconds)


def plan_events(draft: Draft, time: float, max_events: int) -> float:
    """Return the seconds for one exactly simulated path that runs for ``time``."""
    model = draft.model
    if not model.reactions:
        raise InputError("has no reactions to simulate. Write it with `reactions`.", "model")
    check_limit("steps in a path", max_events, "Lower it.", "max_events")
    rates = [reaction.rate for reaction in model.reactions.values()]
    at_start = at_states(model, rates, draft.starts, draft.values)
    for name, rate in zip(model.reactions, at_start, strict=True):
        if (rate < -1e-12 * np.abs(at_start).max(axis=0)).all():
            remedy = "A rate is a propensity: put the sign in `change`."
            raise InputError(
                f"is negative at the start. {remedy}", "model", "reactions", name, "rate"
            )
    settled = at_states(
        model, rates, coexistence_near(draft.equilibria, draft.starts), draft.values
    )
    rate = np.nan_to_num(np.where(np.isnan(settled), at_start, settled)).sum(axis=0)
    events = float(np.clip(rate * time, 1, max_events).mean())
    return events * (1.5e-9 + 1.5e-10 * len(rates) + evaluation_seconds(rates))


def check_estimated(names: list[str], noise: str | dict[str, str], draft: Draft) -> list[str]:
    model = draft.model
    terms = noise_terms(model, noise)
    felt = model.parameters_behind([*model.dynamics, *(part for term in terms for part in term)])
    for index, name in enumerate(names):
        if name not in felt:
            problem = f"{name!r} is not a parameter of the equations or the noise."
            raise InputError(f"{problem} {suggest(name, felt)}", "estimate", index)
        if not draft.values[name].all():
            remedy = "The fit scales it, so give it a rough value of the right sign."
            raise InputError(f"{name!r} is 0. {remedy}", "estimate", index)
    return list(dict.fromkeys(names))
