"""What a path does in the long run, by the definitions, with nothing from ecosweep.

A path runs in legs until it rests or repeats. If it has done neither by the model's `time`, it
is tested for a heteroclinic cycle, for chaos and for a torus. Distances are between logarithms.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from zoo.equilibria import conservation_laws, solve_on_face, stability
from zoo.system import FLOOR, NEGLIGIBLE, Ended, System

LEGS = 40
LOOKS = (2, 4, 6, 10, 14, 20, 28, 40)  # the legs after which rest and repetition are tested
SAMPLES = 600  # in a leg of a flow, which makes some tens in each cycle
FINE_SAMPLES = 40_000  # in a period, for its statistics; enough for a relaxation oscillator's jumps
LONGEST_LAG = 200  # in returns; well over what ecosweep can name

NEAR = 1e-3  # linear theory holds this close to an equilibrium or a cycle
CLOSED = 1e-7  # a return this close is exact, but for the solver's error
CLOSED_AT_ONCE = 1e-5  # the same for a first lap, whose timing is taken from a later one
DISPLACEMENT = 1e-7  # of a second path; over ecosweep's error per step, far under any attractor
APART = 0.1  # two such paths have lost sight of each other
STRETCHED = 6  # e-folds in ten legs. Shear stretches only linearly, by under e^5 in that time
UNSTRETCHED = 3  # e-folds, either way, in twenty legs: only the wobble of a path on a torus
SHORT_LAG = 16  # in returns; at longer lags a torus itself comes near to repeating
HETEROCLINIC_DEPTH = -40  # a logarithm far below where any transient of the zoo turns back
STEADY = 0.02  # how much the range of a torus may differ between two long looks


@dataclass
class Truth:
    """`behaviour` is rest, periodic, neutral, chaotic, torus, heteroclinic, extinct, unbounded
    or unknown. `moving` is false for each variable that dies out or comes to rest. `measures`
    has each variable's mean, sd, minimum and maximum, at rest or on a cycle."""

    behaviour: str
    period: float = np.nan
    moving: np.ndarray | None = None
    measures: dict | None = None


def alive(system, path):
    return system.state(path.max(axis=0)) > NEGLIGIBLE * system.sizes


def measured(behaviour, period, states):
    low, high = states.min(axis=0), states.max(axis=0)
    measures = {"mean": states.mean(0), "sd": states.std(0), "minimum": low, "maximum": high}
    moving = high - low > 10 * CLOSED * high
    if not moving.any():
        behaviour, period = "rest", np.nan
    return Truth(behaviour, period, moving, measures)


def rest(system, u, start):
    """The path is beside a stable equilibrium."""
    x = system.state(u) * alive(system, u[None])
    laws = conservation_laws(system)
    root = solve_on_face(system, x, laws, start)
    if root is None or not np.allclose(x, root, rtol=NEAR, atol=0):
        return None
    stable = stability(system, root, laws) == "stable"
    return measured("rest", np.nan, root[None]) if stable else None


def returns(system, times, path):
    """The times and points at which the path comes back to a Poincaré section, and the size of
    its swing. The section is one phase of the forcing, or the middle of the widest range."""
    if system.period:
        return times, path, 1
    swings = np.ptp(path, axis=0) * alive(system, path)
    widest = swings.argmax()
    middle = path[:, widest].min() + swings[widest] / 2
    below = path[:, widest] < middle
    if swings[widest] < NEAR:
        return times[:0], path[:0], 1

    def crossing(i):
        def after(delay):
            return system.flow(path[i], [0, delay])[-1] if delay else path[i]

        # A little past the next sample, which a restart may miss by the solver's error.
        delay = brentq(lambda d: after(d)[widest] - middle, 0, 1.001 * (times[1] - times[0]))
        return times[i] + delay, *after(delay)

    rises = np.flatnonzero(below[:-1] & ~below[1:])[-LONGEST_LAG // 4 :]
    rows = np.reshape([crossing(i) for i in rises], (len(rises), 1 + len(swings)))
    return rows[:, 0], rows[:, 1:], swings[widest]


def nearest_lag(points, living, swing):
    """The least lag at which the last points nearly repeat, and by how much they miss."""
    for lag in range(1, min(LONGEST_LAG, len(points) - 3) + 1):
        change = points[-3:] - points[-3 - lag : -lag]
        # A negligible species need not return, so long as it does not grow.
        gap = np.where(living, abs(change) / swing, change).max()
        if gap < NEAR:
            return lag, gap
    return np.inf, np.inf


def one_period(system, u, period):
    """States spread evenly over a period."""
    if not system.reset:
        return system.state(system.flow(u, np.linspace(0, period, FINE_SAMPLES + 1))[1:])
    beginnings = system.advance(u, np.arange(round(period / system.period)))
    within = np.linspace(0, system.period, FINE_SAMPLES // 10 if system.rates else 1)
    return system.state(np.concatenate([system.flow(first, within) for first in beginnings]))


def cycle(system, times, path, start):
    """The whole state returns."""
    living = alive(system, path)
    moments, points, swing = returns(system, times, path)
    lag, gap = nearest_lag(points, living, swing)
    # Nearly closed is not enough, even if a multiple closes: beside a period doubling it does.
    if gap > CLOSED:
        return None
    period = moments[-1] - moments[-1 - lag]
    behaviour = "periodic"
    if not system.period:
        # An arbitrary start lies on a closed orbit only if closed orbits fill the space.
        first = system.point(start)
        if abs(system.flow(first, [0, period])[-1] - first).max() < CLOSED_AT_ONCE:
            behaviour = "neutral"
    return measured(behaviour, period, one_period(system, path[-1], period) * living)


def is_heteroclinic(system, path):
    """Species take turns to dominate, each for longer, while the others sink ever deeper."""
    turns = np.flatnonzero(np.diff(path.argmax(axis=1)))[-5:]
    if len(turns) < 5 or (np.diff(turns, 2) <= 0).any():
        return False
    depths = path[turns].min(axis=1)
    returning = alive(system, path[turns[0] :]).all()
    return returning and (np.diff(depths) < 0).all() and depths[-1] < HETEROCLINIC_DEPTH


def stretching(system, legs, living):
    """By how many e-folds a neighbouring path departs in each leg (Benettin's method)."""
    # Not along (1, 1, ...), which symmetric models single out.
    direction = np.cos(np.arange(len(living))) * living
    for times, path in legs:
        offset = 10 * DISPLACEMENT * direction / np.linalg.norm(direction)
        apart = (system.advance(path[0] + offset, times)[-1] - path[-1]) * living
        direction = apart if apart.any() else direction
        yield np.log(max(np.linalg.norm(apart) / np.linalg.norm(offset), NEGLIGIBLE))


def wandering(system, legs):
    """Chaos or a torus, if it is clearly one of them."""
    times, path = joined(legs)
    living = alive(system, path)
    early, late = np.array_split(path, 2)
    invading = ~living & (late.max(axis=0) > early.max(axis=0))
    if not living.any() or invading.any() or (living != alive(system, late)).any():
        return None
    growth = np.reshape(list(stretching(system, legs, living)), (2, -1)).sum(axis=1)
    if growth.min() > STRETCHED:
        return Truth("chaotic", moving=living)
    ranges = [np.ptp(half[:, living], axis=0) for half in (early, late)]
    _, points, swing = returns(system, times, path)
    # A slow approach to a cycle also neither stretches nor shrinks, but it nearly repeats.
    lag, gap = nearest_lag(points, living, swing)
    aperiodic = len(points) > 2 * SHORT_LAG and lag > SHORT_LAG and gap > NEAR / 10
    if system.entry.get("incommensurate"):
        regular = growth.max() < 0  # both neutral directions are phases of the forcing
    else:
        # One variable has no room for a torus, though its exponent is zero at the onset of chaos.
        regular = living.sum() > 1 and abs(growth.sum()) < UNSTRETCHED
    if aperiodic and regular and np.allclose(*ranges, rtol=STEADY, atol=0):
        return Truth("torus", moving=living)
    return None


def joined(legs):
    return (np.concatenate([leg[part][1:] for leg in legs]) for part in (0, 1))


def follow(system, start):
    """The truth about one computed path, and the path."""
    length = system.entry["time"] / LEGS
    grid = np.linspace(0, length, 1 + (round(length / system.period) if system.period else SAMPLES))
    u, legs, truth = system.point(start), [], None
    while not truth and len(legs) < LEGS:
        times = len(legs) * length + grid
        try:
            legs.append((times, system.advance(u, times)))
        except Ended as end:
            return Truth(str(end)), None
        u = legs[-1][1][-1]
        if len(legs) in LOOKS:
            truth = None if system.period else rest(system, u, start)
            truth = truth or cycle(system, *joined(legs[len(legs) // 2 :]), start)
    _, path = joined(legs)
    if not truth and not system.period and is_heteroclinic(system, path):
        truth = Truth("heteroclinic", moving=np.ones(len(u), bool))
    truth = truth or wandering(system, legs[LEGS // 2 :]) or Truth("unknown")
    # A reset forgets how far below the floor a species was, and so when it should return.
    if system.reset and (path[:, alive(system, u[None])] <= FLOOR).any():
        truth = Truth("unknown")
    return truth, path


def judge(entry, value, start):
    """The truth about a start, if a displaced start at a looser tolerance comes to the same."""
    start = np.array([start[name] for name in entry["model"]["variables"]], float)
    system = System(entry, value)
    truth, path = follow(system, start)
    if truth.behaviour == "unknown":
        return truth
    second, second_path = follow(System(entry, value, 1e-10), start * (1 + DISPLACEMENT))
    agreed = truth.behaviour == second.behaviour
    if agreed and truth.measures:
        # After a chaotic transient, another solver may arrive much later, or somewhere else.
        shared = min(len(path), len(second_path))
        distance = abs(path[:shared] - second_path[:shared])[:, truth.measures["maximum"] > 0]
        same_period = np.isclose(truth.period, second.period, rtol=NEAR, equal_nan=True)
        same_mean = np.allclose(truth.measures["mean"], second.measures["mean"], NEAR, 0)
        agreed = same_period and same_mean and (distance < APART).all()
    return truth if agreed else Truth("unknown")
