import numpy as np

from ecosweep.arrays import Arrays, total
from ecosweep.dynamics.linear_noise import linear_spectrum, stationary_covariance
from ecosweep.engine.cells import EVERYWHERE
from ecosweep.engine.kind import Gathered
from ecosweep.engine.pieces import Pieces
from ecosweep.engine.study import Study
from ecosweep.kinds.spectrum.spec import SpectrumSpec
from ecosweep.kinds.stochastic.spec import STEPS
from ecosweep.statistics.comoments import BATCHES, correlations, drifts, jackknife
from ecosweep.statistics.welch import Segments

KEPT = ("equilibrium", "jacobian", "noise_covariance", "sample_path", *STEPS)
ELSEWHERE = 3  # linear standard deviations: paths whose mean is so far off are at another attractor


def gather(study: Study[SpectrumSpec], pieces: Pieces) -> Gathered:
    segments = study.spec.segments
    labels = {"angular_frequency": segments.frequencies, "batch": np.arange(BATCHES)}
    yield EVERYWHERE, labels | {"time": np.concatenate([segments.times(0), segments.times(1)])}
    for region, arrays in pieces():
        results = {study.free(name): arrays[name].copy() for name in KEPT}
        results |= _averaged(arrays, segments)
        linear = np.full((region.cells, len(study.order), len(segments.frequencies)), np.nan)
        for cell in np.flatnonzero(np.isfinite(arrays["jacobian"]).all(axis=(1, 2))):
            jacobian, noise = results["jacobian"][cell], results["noise_covariance"][cell]
            variance = stationary_covariance(jacobian, noise).diagonal()
            distance = results["mean"][cell] - results["equilibrium"][cell]
            if ((variance > 0) & (np.abs(distance) > ELSEWHERE * np.sqrt(np.abs(variance)))).any():
                jacobian[:] = noise[:] = np.nan
            else:
                linear[cell] = linear_spectrum(jacobian, noise, segments.frequencies)
        trends = np.array([jackknife(correlations, each) for each in arrays["trend"]])[..., 0, 1]
        results[study.free("drifts")] = drifts(trends[:, 0], trends[:, 1]).astype(np.int8)
        results |= {"power_linear": linear, "survival": arrays["survivors"] / study.replicates}
        yield region, results


def _averaged(arrays: Arrays, segments: Segments) -> Arrays:
    # With the batches first.
    power, lowest = (arrays[name].swapaxes(0, 1).copy() for name in ("power", "lowest"))
    counts = arrays["segments"].T[:, :, None, None]
    count, batches = total(counts), total((counts > 0).astype(np.int32))
    with np.errstate(all="ignore"):
        # A constant reaches only the two lowest frequencies through Hann's window. Taking off the
        # mean of all segments, and not each one's own, leaves those two unbiased.
        mean = total(lowest[..., :1]) / (count * segments.length / 2)
        leak = mean * np.array([segments.length / 2, -segments.length / 4])
        power[..., :2] = np.maximum(power[..., :2] + leak * (counts * leak - 2 * lowest), 0)
        power *= segments.spacing / (3 * segments.length / 8)
        average = total(power) / count
        residual = (power - counts * average) / count
        variance = total(residual**2) * np.where(batches > 1, batches / (batches - 1), np.nan)
        return {
            "power": average,
            "power_stderr": np.sqrt(variance),
            "power_residual": residual.swapaxes(0, 1).astype(np.float32),
            "mean": arrays["offset"] + mean[..., 0],
            "segments": count.ravel().astype(np.int64),
            "batches": batches.ravel(),
        }
