"""How far one series runs behind another at a given frequency."""

import numpy as np

from ecosweep.arrays import Array
from ecosweep.statistics.series.sampling import Record

FEWEST_IN_BLOCK = 5


def phase_lag(leader: Record, follower: Record, frequency: float) -> tuple[float, float]:
    """Return the lag in radians, within ±π, and its standard error.

    A sinusoid is fitted to each series in blocks of time, so the cycle may wander in phase and the
    two need not share their times. The follower's amplitudes are regressed on the leader's.
    """
    start, end = max(leader.times[0], follower.times[0]), min(leader.times[-1], follower.times[-1])
    cycles = (end - start) * frequency / (2 * np.pi)
    points = min(len(leader.times), len(follower.times))
    if cycles < 1:
        return np.nan, np.nan
    blocks = max(int(min(cycles + 0.5, 3 * np.sqrt(cycles), points / (FEWEST_IN_BLOCK + 2))), 1)
    (x, x_weights), (y, y_weights) = (
        _amplitudes(record, frequency, start, end, blocks) for record in (leader, follower)
    )
    weights = np.minimum(x_weights, y_weights)
    cross, used = np.sum(weights * x * y.conj()), np.count_nonzero(weights)
    if not cross:
        return np.nan, np.nan
    coherence = abs(cross) ** 2 / np.sum(weights * abs(x) ** 2) / np.sum(weights * abs(y) ** 2)
    variance = max(1 / coherence - 1, 0) / (2 * (used - 1)) if used > 1 else np.nan
    return float(np.angle(cross)), float(np.sqrt(variance))


def _amplitudes(
    record: Record, frequency: float, start: float, end: float, blocks: int
) -> tuple[Array, Array]:
    """Return the complex amplitude in each block, and its weight: 0 where there are few points."""
    inside = (record.times >= start) & (record.times <= end)
    times, values = record.times[inside] - start, record.values[inside]
    block = np.minimum((times / (end - start) * blocks).astype(np.intp), blocks - 1)
    terms = [np.cos(frequency * times), np.sin(frequency * times), np.ones(len(times))]
    normal = np.array([[np.bincount(block, a * b, blocks) for a in terms] for b in terms]).T
    right = np.array([np.bincount(block, term * values, blocks) for term in terms]).T
    usable = (normal[:, 2, 2] >= FEWEST_IN_BLOCK) & (np.linalg.eigvalsh(normal)[:, 0] > 0.1)
    inverse = np.linalg.inv(np.where(usable[:, None, None], normal, np.eye(3)))
    cosine, sine, _ = np.einsum("bij,bj->ib", inverse, right)
    return cosine - 1j * sine, usable / (inverse[:, 0, 0] + inverse[:, 1, 1])
