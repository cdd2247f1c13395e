"""Means and covariances of correlated samples, with errors from the scatter of batches.

The co-moments of k quantities are a matrix of k + 1 rows: the count in the corner, the means along
the first row and column, and the sums of products of deviations in the rest.
"""

from collections.abc import Callable

import numpy as np

from ecosweep.arrays import Array, total

BATCHES = 32  # with fewer, an error is itself uncertain by over an eighth
FEWEST_BATCHES = 8  # and with fewer than these, by over a quarter


def _parts(comoments: Array) -> tuple[Array, Array, Array]:
    return comoments[..., 0, :1], comoments[..., 0, 1:], comoments[..., 1:, 1:]


def _joined(count: Array, mean: Array, products: Array) -> Array:
    first = np.concatenate([count, mean], axis=-1)[..., None, :]
    return np.concatenate([first, np.concatenate([mean[..., None], products], axis=-1)], axis=-2)


def _outer(weighted: Array, other: Array) -> Array:
    return weighted[..., :, None] * other[..., None, :]


def _centred(sums: Array, origin: Array) -> Array:
    """``sums`` has the same layout, with plain sums of the distances from the ``origin``."""
    count, first, second = _parts(sums)
    offset = first / np.maximum(count, 1)
    return _joined(count, (origin + offset) * (count > 0), second - _outer(first, offset))


def pool_comoments(first: Array, second: Array) -> Array:
    (n, mean, products), (m, other_mean, other_products) = _parts(first), _parts(second)
    with np.errstate(all="ignore"):
        gap, share = other_mean - mean, m / np.maximum(n + m, 1)
        pooled = products + other_products + _outer(gap * n * share, gap)
        return _joined(n + m, mean + gap * share, pooled)


class BatchSums:
    """Adds up the co-moments of each batch, from samples that come a few times at once."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        """``shape`` is that of one sample, whose last axis has the quantities."""
        self._sums = np.zeros((BATCHES, *shape[:-1], shape[-1] + 1, shape[-1] + 1))
        self._origin = np.zeros(shape)

    def add(self, samples: Array, valid: Array, batch: Array) -> None:
        """The last two axes of ``samples``, and those of the others, are times and paths."""
        if not valid.any():
            return
        if not self._sums.any():  # distances from a sample keep their digits, however large it is
            time, path = np.unravel_index(valid.argmax(), valid.shape)
            self._origin = np.nan_to_num(samples[..., time, path], posinf=0, neginf=0)
        terms = np.zeros((*self._sums.shape[1:-1], *valid.shape))
        terms[..., 0, :, :] = valid
        changes = np.flatnonzero(np.diff(batch[:, 0])) + 1
        with np.errstate(all="ignore"):
            np.subtract(samples, self._origin[..., None, None], terms[..., 1:, :, :], where=valid)
            for first, stretch in zip([0, *changes], np.split(terms, changes, -2), strict=True):
                products = np.einsum("...itp,...jtp->p...ij", stretch, stretch)
                np.add.at(self._sums, batch[first], products)

    def comoments(self) -> Array:
        with np.errstate(all="ignore"):
            return _centred(self._sums, self._origin)


def batch_numbers(replicates: range, progress: Array) -> Array:
    """Return the batch of each time and path. ``progress`` runs from 0 to below 1 over the times.

    A batch is a set of replicates, or a stretch of one if there are few.
    """
    stretches = max(BATCHES // replicates.stop, 1)
    stretch = (progress * stretches).astype(int)[:, None]
    return (np.array(replicates) + len(replicates) * stretch) % BATCHES


def jackknife(measure: Callable[[Array, Array], Array], batches: Array) -> tuple[Array, Array]:
    """Return a ``measure`` of the means and covariances, and its error from leaving out each of the
    ``batches`` in turn. They lie along the first axis.

    >>> halves = np.array([[[2.0, 1], [1, 0]], [[2, 3], [3, 0]]])  # the samples 1, 1 and 3, 3
    >>> np.ravel(jackknife(lambda mean, covariance: mean, halves))
    array([2., 1.])
    """
    used = batches[batches.reshape(len(batches), -1)[:, 0] > 0]
    count, mean, products = _parts(used)
    with np.errstate(all="ignore"):
        origin = mean[0] if len(used) else np.full(mean.shape[1:], np.nan)
        origin = origin + total(count * (mean - origin)) / total(count)
        weighted = count * (mean - origin)
        sums = _joined(count, weighted, products + _outer(weighted, mean - origin))
        count, mean, products = _parts(_centred(total(sums) - np.insert(sums, 0, 0, 0), origin))
        measured = measure(mean, products / count[..., None])
        whole, others = measured[0], measured[1:]
        if len(used) < 2:
            return whole, np.full_like(whole, np.nan)
        scatter = total((others - total(others) / len(used)) ** 2)
    return whole, np.sqrt(scatter * (len(used) - 1) / len(used))


def correlations(mean: Array, covariance: Array) -> Array:
    spread = np.sqrt(np.einsum("...ii->...i", covariance))
    return np.clip(covariance / _outer(spread, spread), -1, 1)


def drifts(correlation_with_time: Array, stderr: Array) -> Array:
    """Whether there is a trend beyond doubt, of over a third of a standard deviation in all."""
    return np.asarray(np.abs(correlation_with_time) > np.maximum(0.1, 4.5 * stderr))
