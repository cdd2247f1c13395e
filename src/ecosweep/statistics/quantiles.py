"""Quantiles of any number of samples in bounded memory, whatever the order in which they come.

A sketch is a histogram over the bit patterns of floats, so its bins have about the same relative
width. That is doubled until few enough bins are occupied (Epicoco and others, UDDSketch, 2020).
Its first row holds the bins and then the number of doublings, and the others each batch's counts.
"""

import numpy as np

from ecosweep.arrays import Array
from ecosweep.statistics.comoments import BATCHES

BINS = 1024
FINEST = 5  # bits that are always dropped, which makes room for the number of a batch
Z = 1.96  # standard errors in the interval that an error is read from
SIGNLESS = 2**63 - 1


def empty_sketches(quantities: int) -> Array:
    sketches = np.zeros((quantities, 1 + BATCHES, BINS + 1), np.int64)
    sketches[:, 0, -1] = FINEST
    return sketches


def sketch_of(samples: Array, batch: Array) -> Array:
    """Return the sketch of the samples that are not NaN."""
    known = ~np.isnan(samples)
    bits = samples[known].view(np.int64)
    ordered = np.where(bits < 0, -(bits & SIGNLESS), bits)
    packed = np.sort(ordered >> FINEST << FINEST | batch[known])
    sketch, place = _binned(packed, FINEST)
    counts = np.bincount((packed & (BATCHES - 1)) * BINS + place, minlength=BATCHES * BINS)
    sketch[1:, :-1] = counts.reshape(BATCHES, BINS)
    return sketch


def _binned(ordered: Array, least: int) -> tuple[Array, Array]:
    """Return a sketch with the bins for these rising bit patterns, and the place of each."""
    differing = (ordered[1:] ^ ordered[:-1]).view(np.uint64)
    if len(differing) >= BINS:
        least = max(least, int(np.partition(differing, -BINS)[-BINS]).bit_length())
    fresh = np.insert(differing >> np.uint64(least) != 0, 0, True)[: len(ordered)]
    sketch = empty_sketches(1)[0]
    sketch[0, : fresh.sum()], sketch[0, -1] = ordered[fresh] >> least, least
    return sketch, np.cumsum(fresh) - 1


def _occupied(sketch: Array) -> tuple[Array, Array]:
    """Return the lowest bit pattern of each bin in use, and its counts."""
    used = sketch[1:].any(axis=0)
    return sketch[0, used] << sketch[0, -1], sketch[1:, used]


def merge_sketches(first: Array, second: Array) -> Array:
    merged = np.empty_like(first)
    for index in np.ndindex(first.shape[:-2]):
        pair = first[index], second[index]
        bins, counts = map(np.hstack, zip(*map(_occupied, pair), strict=True))
        order = np.argsort(bins)
        sketch, place = _binned(bins[order], max(each[0, -1] for each in pair))
        if place.size:
            firsts = np.flatnonzero(np.diff(place, prepend=-1))
            sketch[1:, : len(firsts)] = np.add.reduceat(counts[:, order], firsts, axis=1)
        merged[index] = sketch
    return merged


def quantile(sketch: Array, share: float) -> tuple[float, float]:
    """Return a quantile, and its error from the batches' shares below it (Woodruff, 1952).

    >>> quantile(sketch_of(np.array([3.0, -1, 7, 3]), np.zeros(4, int)), 0.5)
    (3.0, nan)
    """
    bins, counts = _occupied(sketch)
    sizes, in_bin = counts.sum(axis=1), counts.sum(axis=0)
    if not len(bins):
        return np.nan, np.nan
    # While nothing more was dropped, a bin holds one value. So counts have exact quantiles.
    ends = bins + (1 << int(sketch[0, -1])) * (sketch[0, -1] > FINEST)
    low, high = (np.copysign(np.abs(each).view(float), each) for each in (bins, ends))
    reached, size, batches = np.cumsum(in_bin), sizes.sum(), np.count_nonzero(sizes)

    def at(wanted: float) -> tuple[float, Array]:
        index = min(int(np.searchsorted(reached, wanted * size)), len(bins) - 1)
        part = np.clip(1 - (reached[index] - wanted * size) / in_bin[index], 0, 1)
        width = high[index] - low[index] if low[index] and np.isfinite(low[index]) else 0
        below = counts[:, :index].sum(axis=1) + part * counts[:, index]
        return float(low[index] + part * width), below

    value, below = at(share)
    if batches < 2:
        return value, np.nan
    error = np.sqrt(np.sum((below - share * sizes) ** 2) * batches / (batches - 1)) / size
    return value, max(abs(at(share + side * Z * error)[0] - value) for side in (-1, 1)) / Z
