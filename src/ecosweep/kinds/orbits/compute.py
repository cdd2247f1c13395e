from functools import partial

import numpy as np

from ecosweep.arrays import Array, Arrays, in_batches, total
from ecosweep.categories import Behaviour, Outcome
from ecosweep.dynamics.floors import floors
from ecosweep.dynamics.periods import Repetition, find_repetition, from_end, maxima_repetition
from ecosweep.engine.study import Study
from ecosweep.kernels.flow import Paths, integrate
from ecosweep.kinds.orbits.spec import OrbitsSpec
from ecosweep.model.program import evaluate

MAXIMA = 512
LONGEST_PERIOD = 64
STRETCHES = 8
FLOW_CHECKPOINTS = 128


def compute(study: Study[OrbitsSpec], cells: Arrays, replicates: range) -> Arrays:
    return in_batches(partial(_solve, study), cells, max(1024 // len(study.order) ** 2, 1) * 16)


def _solve(study: Study[OrbitsSpec], cells: Arrays) -> Arrays:
    model, spec = study.model, study.spec
    values, starts = model.values(cells), model.starts(cells)
    direction = 1 + np.arange(len(starts))[:, None] / 23
    solve = partial(
        integrate,
        model,
        values,
        starts,
        floors=floors(study.model, study.spec.extinction, values),
        tangents=direction,
    )
    transient, keep = spec.transient, spec.keep
    if model.season:
        length = evaluate([model.season.length], values)[0]
        paths = solve(first=transient * length, interval=length, samples=int(keep) + 1)
        orbit, spacing = paths.saved[1:], 1.0
        # The second term lets a species that is dying out count as gone.
        scale = np.abs(orbit).max(axis=0) + 1e-6 * np.abs(starts) + 1e-300
        repetition = find_repetition(orbit[-8 * LONGEST_PERIOD :], scale, LONGEST_PERIOD)
        duration, still = repetition.period * length, np.zeros(len(length), bool)
    else:
        spacing = keep / FLOW_CHECKPOINTS
        paths = solve(first=transient, interval=spacing, samples=FLOW_CHECKPOINTS + 1, peaks=MAXIMA)
        variable = model.variables.index(spec.maxima_of or study.order[0])
        orbit, repetition, duration, still = _maxima(paths, variable, keep)

    lyapunov, stderr = _exponent(paths.growth, (repetition.period > 0) | still)
    # On a continuum of equilibria, as with a conserved total, the exponent is 0 but for rounding.
    extent, size = paths.high - paths.low, np.abs(paths.high) + 1e-6 * np.abs(starts)
    resting = (extent <= 1e-7 * size).all(axis=0) & (lyapunov < 1e-6)
    still &= (lyapunov < 0) | resting | (extent == 0).all(axis=0)
    cases = {
        Behaviour.EXTINCT: paths.outcome == Outcome.EXTINCT,
        Behaviour.UNBOUNDED: paths.outcome == Outcome.UNBOUNDED,
        Behaviour.FAILED: paths.outcome != Outcome.COMPLETED,
        Behaviour.EQUILIBRIUM: still,
        Behaviour.PERIODIC: repetition.settled,
        Behaviour.SETTLING: (repetition.period > 0) & (lyapunov * (len(paths.growth) - 1) < 2),
        Behaviour.UNRESOLVED: _keeps_multiplying(paths.saved),
        Behaviour.CHAOTIC: (lyapunov > 2 * stderr) & (lyapunov * (len(paths.growth) - 1) > 5),
    }
    behaviour = np.select(list(cases.values()), list(cases), Behaviour.UNRESOLVED).astype(np.int8)
    periodic = (behaviour == Behaviour.PERIODIC) | (behaviour == Behaviour.SETTLING)
    return {
        "orbit": np.moveaxis(orbit, -1, 0),
        "length": np.maximum((~np.isnan(orbit[:, 0])).sum(axis=0), 1),
        "period": np.where(periodic, repetition.period, 0).astype(np.int16),
        "lyapunov": lyapunov / spacing,
        "lyapunov_stderr": stderr / spacing,
        "duration": np.where(periodic, duration, np.nan),
        "behaviour": behaviour,
    }


def _keeps_multiplying(saved: Array) -> Array:
    """Say where a variable grows steadily, which gives a positive exponent without any chaos."""
    late = np.abs(saved[len(saved) // 2 :])
    return ((late[1:] > late[:-1]).all(axis=0) & (late[-1] > 10 * late[0])).any(axis=0)


def _maxima(paths: Paths, variable: int, keep: float) -> tuple[Array, Repetition, Array, Array]:
    """Return the orbit, its repetition and duration, and where the oscillation is dying away."""
    peaks, seen = paths.peaks[variable], np.minimum(paths.peak_count[variable], MAXIMA)
    repetition, amplitudes = maxima_repetition(peaks, variable, LONGEST_PERIOD)
    times = peaks[:, 0]
    halfway = from_end(amplitudes, np.maximum(seen // 2 - 1, 0))
    fading = ~(np.diff(amplitudes, axis=0) > 0).any(axis=0) & (amplitudes[-1] < 0.8 * halfway)
    over = ~(paths.end_time - times[-1] < keep / 2)
    step = np.arange(MAXIMA)[:, None]
    orbit = np.take_along_axis(peaks[:, 2:], ((step - seen) % MAXIMA)[:, None], axis=0)
    orbit[0] = np.where(seen > 0, orbit[0], paths.saved[-1])
    orbit[:, :, paths.outcome != Outcome.COMPLETED] = np.nan
    return orbit, repetition, times[-1] - from_end(times, repetition.period), fading | over


def _exponent(growth: Array, regular: Array) -> tuple[Array, Array]:
    """Return the growth of the tangent's logarithm per checkpoint, with its standard error.

    In chaos the logarithm is a random walk, and its ends give the best slope. On a regular orbit
    it wobbles about a line, and a slope weighted to the middle converges much faster.
    """
    with np.errstate(invalid="ignore"):
        gains = np.diff(growth, axis=0)
        weights = np.sin(np.pi * (np.arange(len(gains)) + 0.5) / len(gains))[:, None] ** 2
        smooth = total(weights * gains) / weights.sum()
        plain = (growth[-1] - growth[0]) / len(gains)
        stretches = min(STRETCHES, len(gains))
        edges = np.arange(stretches + 1) * len(gains) // stretches
        slopes = np.diff(growth[edges], axis=0) / np.diff(edges)[:, None]
        scatter = np.sqrt(total((slopes - plain) ** 2) / (stretches * (stretches - 1) or np.nan))
        exponent = np.where(regular, smooth, plain)
        stderr = np.where(regular, np.abs(smooth - plain), scatter)
    # On a superstable orbit the tangent vanishes altogether.
    return np.where(growth[-1] == -np.inf, -np.inf, exponent), stderr
