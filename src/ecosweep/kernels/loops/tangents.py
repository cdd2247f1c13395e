"""Keeps a path's tangent in range. It is rescaled by powers of two, which are exact and easy to
count."""

from ecosweep.arrays import Array
from ecosweep.kernels.compiler import inlined
from ecosweep.kernels.lanes import (
    Lanes,
    as_bits,
    as_float,
    full,
    load,
    row_any,
    row_max,
    stack,
    store,
    take,
    where,
)

from .model import ROWS, STATES
from .rows import OCTAVES, RESEEDED, SEED

FAINT = 2.0**-10  # the share of the tangent that a direction gets when it is seeded again


@inlined
def rescale(held: Array, x: Lanes, due: Lanes) -> Lanes:
    """Return the factor for each row that brings the tangent back to a size near 1."""
    length = row_max(abs(take(x, STATES, STATES)))
    exponent = as_bits(where(due & (length > 0.0), length, 1.0)) >> 52
    octaves = as_float(exponent | 0x4330000000000000) - (2.0**52 + 1023)
    store(held, OCTAVES, load(held, OCTAVES, 1) + octaves)
    return stack((full(1.0, STATES), full(as_float((2046 - exponent) << 52), STATES)))


@inlined
def renew_tangent(held: Array, setting: Array, due: Lanes) -> None:
    """A jump that is flat, as at the top of a hump, leaves nothing of it. Nor may sliding."""
    x = load(held, 0, ROWS)
    tangent = take(x, STATES, STATES)
    vanished = due & ~row_any(tangent != 0.0)
    store(held, RESEEDED, load(held, RESEEDED, 1) + where(vanished, 1.0, 0.0))
    x = stack((take(x, 0, STATES), where(vanished, load(setting, SEED, STATES), tangent)))
    store(held, 0, x * rescale(held, x, due))


@inlined
def restart_tangent(held: Array, setting: Array, due: Lanes) -> None:
    """Count its growth from here, and give back any direction that it has lost."""
    tangent = load(held, STATES, STATES)
    store(held, STATES, where(due & (tangent == 0.0), FAINT * load(setting, SEED, STATES), tangent))
    store(held, OCTAVES, where(due, 0.0, load(held, OCTAVES, 2)))
