from functools import reduce

import numpy as np
import pytest

from ecosweep.statistics.quantiles import merge_sketches, quantile, sketch_of

RNG = np.random.default_rng(0)
NORMAL = RNG.normal(size=50_000)
SAMPLES = {
    "signed": NORMAL,
    "narrow": 1e9 + NORMAL,
    "wide": np.exp(10 * NORMAL),
    "partly lost": np.maximum(NORMAL + 1, 0),
    "counts": np.rint(5 * NORMAL),
}
BATCH = RNG.integers(32, size=len(NORMAL))


@pytest.mark.parametrize("sample", SAMPLES.values(), ids=SAMPLES)
def test_a_sketch_is_the_same_in_any_pieces(sample):
    pieces = np.array_split(np.argsort(np.abs(NORMAL)), [0, 3, 700, 30_000])
    merged = reduce(merge_sketches, (sketch_of(sample[each], BATCH[each]) for each in pieces))
    np.testing.assert_array_equal(merged, sketch_of(sample, BATCH))


@pytest.mark.parametrize("sample", SAMPLES.values(), ids=SAMPLES)
@pytest.mark.parametrize("share", [0.05, 0.5, 0.95])
def test_a_sketch_errs_by_less_than_half_the_sampling_error(sample, share):
    margin = np.sqrt(share * (1 - share) / len(sample)) / 2
    low, high = np.quantile(sample, [share - margin, share + margin])
    assert low <= quantile(sketch_of(sample, BATCH), share)[0] <= high
