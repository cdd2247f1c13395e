"""The variables of a reaction model as counts, which floating point only approximates."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import sympy
from scipy.sparse.csgraph import connected_components

from ecosweep.arrays import Array, Arrays
from ecosweep.model.calculus import at_states
from ecosweep.model.functions import TIME, Expr
from ecosweep.model.model import Model

ROUNDING = 1e-9  # relative: a number this near a whole one is that one, as 0.07·100 is 7
SLACK = 1e-6  # of the smallest change: far above the rounding that millions of events add up
SOME_COUNT = 101  # at which a change that depends on the state is tried; a prime, so X/2 shows


@dataclass(frozen=True)
class Counts:
    """Every array has the shape (variables, cells)."""

    whole: Array  # whether every event changes it by a whole number
    kicked: Array
    slack: Array  # how far it may be from a whole number or a threshold, and still be on it
    starts: Array
    rounded: Array  # whether that took more than the error of rounding


def as_counts(model: Model, kicks: Mapping[str, Expr], values: Arrays, starts: Array) -> Counts:
    rows = [kicks, *(reaction.change for reaction in model.reactions.values())]
    expressions = [row.get(name, 0) for row in rows for name in model.variables]
    states = SOME_COUNT + 6.0 * np.arange(len(starts))[:, None]
    table = at_states(model, expressions, states, values | {TIME.name: np.array(np.e)})
    pushes, *changes = np.abs(table.reshape(len(rows), *starts.shape))
    sizes, kicked = np.array(changes), pushes != 0
    moved = (sizes > 0).any(axis=0) & ~kicked
    whole = moved & _is_whole(sizes).all(axis=0)
    slack = SLACK * np.where(sizes > 0, sizes, 1).min(axis=0, initial=1) * moved
    # Changes in proportion to the state, such as a halving, have no smallest one.
    scaled = [
        any(sympy.S(row.get(name, 0)).has(*model.symbols) for row in rows[1:])
        for name in model.variables
    ]
    slack *= whole | ~np.array(scaled)[:, None]
    nearest = np.floor(starts + 0.5)
    counted = np.where(whole | (np.abs(starts - nearest) < slack), nearest, starts)
    exact = np.abs(starts - nearest) <= ROUNDING * np.abs(starts)
    return Counts(whole, kicked, slack, counted, whole & ~exact)


def rounding_groups(model: Model, counts: Counts) -> Array:
    """Number from 1 the sets of counts among which events move individuals, and give 0 to whatever
    is no count. One that only events fill is a count if they fill it from one."""
    links = _transfers(model)
    groups = connected_components(links, directed=False)[1]
    idle = np.array([not rate for rate in model.equations.values()])[:, None] & ~counts.kicked
    joined = np.array([counts.whole[groups == group].any(axis=0) for group in groups])
    return (groups[:, None] + 1) * (
        counts.whole | (idle & joined & _is_whole(np.abs(counts.starts)))
    )


def _transfers(model: Model) -> Array:
    """Link two variables if an event takes from one what it gives to the other, or shares a
    variable's worth out among several."""
    links = np.eye(len(model.variables), dtype=bool)
    for event in model.events.values():
        changes = [sympy.expand(event.assignments.get(x.name, x) - x) for x in model.symbols]
        terms = [set(sympy.Add.make_args(change)) - {0} for change in changes]
        links |= [[bool(ours & {-term for term in theirs}) for theirs in terms] for ours in terms]
        for x in model.symbols:
            shares = np.array([change.coeff(x) for change in changes])
            if shares.sum() == 0:
                links |= np.outer(shares != 0, shares != 0)
    return links


def _is_whole(numbers: Array) -> Array:
    return np.asarray(np.abs(numbers - np.rint(numbers)) <= ROUNDING * numbers)
