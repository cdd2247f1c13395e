"""Deterministic paths of a model. The explicit solver goes first, and stiff paths are handed on to
the implicit one, which is compiled only then."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import sympy

from ecosweep.arrays import Array
from ecosweep.categories import Outcome
from ecosweep.kernels import status as codes
from ecosweep.kernels.build import Kernel, kernel
from ecosweep.kernels.formulas import Formulas
from ecosweep.kernels.lanes import WIDTH
from ecosweep.kernels.layout import aligned, from_lanes, to_lanes
from ecosweep.model.calculus import at_states, jacobian
from ecosweep.model.functions import TIME, Expr, magnitude, without_cancellation
from ecosweep.model.model import Model
from ecosweep.model.program import evaluate

TOLERANCE = 1e-10
MOST_STEPS = 200_000_000


@lru_cache(maxsize=32)
def flow_kernel(model: Model, loop: str, *, tangent: bool, stiff: bool) -> tuple[Kernel, Formulas]:
    integrals = model.season.integrals if model.season else {}
    state = [*model.symbols, *map(sympy.Symbol, integrals)]
    rates = [without_cancellation(e) for e in (*model.equations.values(), *integrals.values())]
    replaced = model.season.reset if model.season else {}
    resets = [replaced.get(x.name, x) for x in model.symbols] + [sympy.S.Zero] * len(integrals)
    sizes = {"VARIABLES": len(model.variables), "STATES": len(state)}
    if tangent:
        directions = [sympy.Symbol(f"@d{row:02}") for row in range(len(state))]
        rates += _along(rates, state, directions)
        resets += _along(resets, state, directions)
        state += directions

    switches = {"TANGENT": tangent, "SEASONAL": model.season is not None, "STIFF": stiff}
    switches["LONG_STEPS"] = loop == "settle" and not stiff
    formulas = Formulas(model, state, **sizes, ROWS=len(state), **switches)
    formulas.add("rates", rates)
    # The tangent's error is measured against its length, so it needs no floor for rounding.
    floors = [magnitude(rate) if row < sizes["STATES"] else 0 for row, rate in enumerate(rates)]
    formulas.add("magnitudes", floors)
    formulas.add("reset", resets)
    if stiff:
        formulas.add_sparse("jacobian", jacobian(rates, state))
        formulas.add("time_derivative", jacobian(rates, [TIME]))
    return kernel(loop, formulas.text()), formulas


def _along(expressions: list[Expr], state: list[Expr], directions: list[Expr]) -> list[Expr]:
    pairs = list(zip(state, directions, strict=True))
    return [sympy.Add(*(each.diff(x) * d for x, d in pairs)) for each in expressions]


def workspace(rows: int) -> Array:
    """Return room for the implicit solver's matrix and stages."""
    return aligned((rows * (rows + 9) + 2, WIDTH))


def outcomes(
    model: Model, status: Array, states: Array, times: Array, values: Mapping[str, Array]
) -> Array:
    """Put a kernel's status into words. A stall may be a collapse or a blow-up in finite time."""
    cases = {
        Outcome.EXTINCT: status == codes.CROSSED,
        Outcome.UNBOUNDED: status == codes.ESCAPED,
        Outcome.SOLVER_FAILED: status == codes.STALLED,
        Outcome.STEP_LIMIT: status == codes.PAUSED,
    }
    outcome = np.select(list(cases.values()), list(cases), Outcome.COMPLETED).astype(np.int8)
    if (stalled := np.flatnonzero(status == codes.STALLED)).size:
        x, t = states[:, stalled], times[stalled]
        there = {name: column[stalled] for name, column in values.items()} | {TIME.name: t}
        there |= dict.fromkeys(model.season.integrals if model.season else [], np.zeros(()))
        with np.errstate(all="ignore"):
            growth = at_states(model, model.equations.values(), x, there) / x * t
        vanishes = (growth < -1e8) | (np.isnan(growth) & (x == 0) & (t > 0))
        outcome[stalled[vanishes.any(axis=0) & model.nonnegative]] = Outcome.EXTINCT
        outcome[stalled[(growth > 1e8).any(axis=0) & (x != 0).all(axis=0)]] = Outcome.UNBOUNDED
    return outcome


@dataclass(frozen=True)
class Paths:
    """Every array has the paths along its last axis. Statistics begin at the first saved time."""

    saved: Array  # (times, variables), NaN once a path has ended
    growth: Array  # (times,): the logarithm of the tangent's length
    end: Array  # (variables,)
    end_time: Array
    end_tangent: Array  # (variables,)
    outcome: Array
    low: Array  # (variables,)
    high: Array
    integral: Array
    peak_count: Array  # (variables,)
    # (variables, latest maxima, ·): each one's time, integral and state. Latest last, NaN first.
    peaks: Array


def integrate(
    model: Model,
    values: Mapping[str, Array],
    starts: Array,
    *,
    floors: Array,
    first: Array | float,
    interval: Array | float,
    samples: int,
    peaks: int = 0,
    tangents: Array | None = None,
    tolerance: float = TOLERANCE,
) -> Paths:
    """Solve from time 0, one path per column, and save at ``first`` + i·``interval``."""
    variables, count = starts.shape
    states = variables + len(model.season.integrals if model.season else [])
    rows = states if tangents is None else 2 * states
    held = np.zeros((rows + 6 + 4 * variables, count))
    held[:variables] = starts
    if tangents is not None:
        held[states : states + variables] = tangents
    held[rows + 1] = np.where((starts < floors).any(axis=0), codes.CROSSED, codes.RUNNING)
    schedule = np.full((rows + 3, count), -np.inf)
    schedule[:variables], schedule[rows], schedule[rows + 1] = floors, first, interval
    schedule[rows + 2] = evaluate([model.season.length], values)[0] if model.season else np.inf

    def run(chosen: Array, stiff: bool) -> list[Array]:
        function, formulas = flow_kernel(
            model, "integrate", tangent=tangents is not None, stiff=stiff
        )
        settings = to_lanes(np.concatenate([formulas.constants(values), schedule])[:, chosen])
        paths = to_lanes(held[:, chosen])
        saved = np.empty((len(paths), samples, variables + 2, WIDTH))
        ring = np.full((len(paths) * WIDTH, variables, peaks + 1, variables + 2), np.nan)
        ring[:, :, 0, 0] = 0
        function(paths, settings, tolerance, MOST_STEPS, saved, ring, workspace(rows))
        size = len(chosen)
        return [from_lanes(paths, size), from_lanes(saved, size), *_unwound(ring[:size])]

    end, saved, seen, latest = results = run(np.arange(count), stiff=False)
    if (stiff := np.flatnonzero(end[rows + 1] == codes.TOO_STIFF)).size:
        for result, better in zip(results, run(stiff, stiff=True), strict=True):
            result[..., stiff] = better

    low, high, integral, _ = end[rows + 6 :].reshape(4, variables, count)
    with np.errstate(all="ignore"):
        growth = saved[:, variables] * np.log(2) + 0.5 * np.log(saved[:, variables + 1])
        end_tangent = end[states : states + variables] * np.exp2(end[rows + 2])
    return Paths(
        saved=saved[:, :variables],
        growth=growth,
        end=end[:variables],
        end_time=end[rows],
        end_tangent=end_tangent,
        outcome=outcomes(model, end[rows + 1], end[:variables], end[rows], values),
        low=low,
        high=high,
        integral=integral,
        peak_count=seen,
        peaks=latest,
    )


def _unwound(rings: Array) -> list[Array]:
    """Return the counts of maxima and the latest ones, laid out as in :class:`Paths`."""
    count, variables, length, width = rings.shape
    seen = rings[:, :, 0, 0].T.astype(np.intp)
    number = seen[:, None] + np.arange(1 - length, 0)[:, None]
    heads = (np.arange(count) * variables + np.arange(variables)[:, None, None]) * length
    rings[:, :, 0] = np.nan  # what a maximum from before the first is read from
    rows = heads + np.where(number < 0, 0, 1 + number % max(length - 1, 1))
    return [seen, rings.reshape(-1, width).take(rows, axis=0).swapaxes(2, 3)]


def settle(
    model: Model,
    values: Mapping[str, Array],
    bounds: Array,
    cell_of_path: Array,
    paths: Array,
    *,
    tolerance: float,
    budget: int,
    stiff: bool,
) -> None:
    """Advance ``paths`` in place, by at most ``budget`` steps each. One of order 8 counts twice.

    The rows of ``paths`` are the variables and time, then the status and the numbers of turns,
    stiff steps and steps. ``values`` and ``bounds`` have a column per cell. The rows of ``bounds``
    are the floors, the ceiling, the time limit, and each trap's centre and matrix.
    """
    function, formulas = flow_kernel(model, "settle", tangent=False, stiff=stiff)
    cells = np.ascontiguousarray(np.concatenate([formulas.constants(values), bounds]).T)
    held, setting = aligned((len(paths) + 1, WIDTH)), aligned((cells.shape[1], WIDTH))
    work = held, setting, np.full(WIDTH, -1), workspace(len(model.variables))
    function(paths, cell_of_path, cells, tolerance, budget if stiff else budget // 2, *work)
