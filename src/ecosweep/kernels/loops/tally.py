"""The moments of a block of paths at each saved time, over those that survive."""

from ecosweep.arrays import Array
from ecosweep.kernels.compiler import compiled
from ecosweep.kernels.lanes import WIDTH, fma, full, lane_sum, load, store, take, where

from .model import CONSTANTS, QUANTITIES, VARIABLES, quantities

STRIDE = QUANTITIES + 1


@compiled
def tally(
    saved: Array, times: Array, setting: Array, moments: Array, by_batch: Array, work: Array
) -> None:
    """Fill ``moments[sample]`` with the count, and each quantity's mean and squared deviations.

    The first quantity is the squared displacement. Its sum and count are also added up by batch
    of replicates, in ``by_batch[sample]``.
    """
    p, centre = load(setting, 0, CONSTANTS), load(setting, CONSTANTS, VARIABLES)
    groups, batch_rows = saved.shape[1], by_batch.shape[2] // WIDTH
    for sample in range(len(times)):
        living = full(0.0, 1)
        for group in range(groups):
            x = load(saved, (sample * groups + group) * VARIABLES, VARIABLES)
            alive = take(x == x, 0, 1)
            weight = where(alive, 1.0, 0.0)
            values = where(alive, quantities(x, full(times[sample], 1), p, centre), 0.0)
            store(work, group * STRIDE, values)
            store(work, group * STRIDE + QUANTITIES, weight)
            living += weight
            row = 2 * sample * batch_rows + group % batch_rows
            store(by_batch, row, load(by_batch, row, 1) + take(values, 0, 1))
            store(by_batch, row + batch_rows, load(by_batch, row + batch_rows, 1) + weight)

        count = lane_sum(living)
        share = 1.0 / max(count, 1.0)
        for quantity in range(QUANTITIES):
            total = drift = squares = full(0.0, 1)
            for group in range(groups):
                total += load(work, group * STRIDE + quantity, 1)
            mean = lane_sum(total) * share
            for group in range(groups):
                weight = load(work, group * STRIDE + QUANTITIES, 1)
                deviation = (load(work, group * STRIDE + quantity, 1) - mean) * weight
                drift, squares = drift + deviation, fma(deviation, deviation, squares)
            # The second pass also mends the rounding of the first: equal values have no variance.
            rest = lane_sum(drift)
            moments[sample, 0, quantity] = count
            moments[sample, 1, quantity] = mean + rest * share
            moments[sample, 2, quantity] = max(lane_sum(squares) - rest * rest * share, 0.0)
