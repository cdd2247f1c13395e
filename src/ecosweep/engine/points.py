"""The values of a design's names at its points."""

from collections.abc import Mapping

import numpy as np

from ecosweep.arrays import Array, Arrays
from ecosweep.engine.design import VALUES, Design

BITS = 40  # that a value on a logarithmic scale keeps, as the last ones differ between CPUs


def values_at(design: Design, inputs: Mapping[str, Array], points: Array) -> Arrays:
    """Return a column for each name, with a row for each of the ``points``."""
    if not design.ranges:
        return {name: inputs[VALUES.format(name)][points] for name in design.names}
    size, (groups, places) = len(design.names), np.divmod(points, design.group)
    first = int(groups.min())
    unit = _sobol(size * (1 + design.grouped), first, int(groups.max()) + 1, design.seed)
    columns = {}
    for index, name in enumerate(design.names):
        from_the_second = (places == 1) | (places == index + 2)
        columns[name] = scaled(design, name, unit[groups - first, index + size * from_the_second])
    return columns


def scaled(design: Design, name: str, unit: Array) -> Array:
    """Lay numbers from 0 to 1 over a name's range."""
    low, high, scale = (design.ranges[name][key] for key in ("from", "to", "scale"))
    if scale == "linear":
        return np.asarray(low + unit * (high - low))
    fraction, exponent = np.frexp(low * (high / low) ** unit)
    return np.asarray(np.ldexp(np.round(fraction * 2**BITS), exponent - BITS))


def _sobol(dimensions: int, start: int, stop: int, seed: int) -> Array:
    from scipy.stats import qmc  # slow to import, and most studies have no design

    # SciPy expects its first draw to be a power of two of points, which one point is.
    sequence = qmc.Sobol(dimensions, rng=seed)
    first = sequence.random(1)
    if start == 0:
        return np.vstack([first, sequence.random(stop - 1)]) if stop > 1 else np.asarray(first)
    return np.asarray(sequence.fast_forward(start - 1).random(stop - start))
