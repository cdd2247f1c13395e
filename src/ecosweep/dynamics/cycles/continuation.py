"""Follows a branch of cycles from one of its orbits, by pseudo-arclength continuation."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ecosweep.arrays import Array
from ecosweep.categories import Landmark, Outcome
from ecosweep.dynamics.cycles.cycle import Cycle
from ecosweep.dynamics.cycles.endings import CONVERGED, Watch
from ecosweep.dynamics.cycles.line import Line
from ecosweep.dynamics.cycles.mesh import remeshed
from ecosweep.dynamics.cycles.multipliers import NEUTRAL, Multipliers
from ecosweep.dynamics.cycles.shooting import FINE, Closed, Lost, close
from ecosweep.dynamics.cycles.stretch import Stretch

# Steps are measured in the orbit's own swing, its period, and the parameter's scale.
FIRST_STEP, LONGEST_STEP, SHORTEST_STEP = 0.05, 1.5, 1e-7
OF_THE_RANGE, OF_THE_PERIOD = 0.04, 0.12  # the most that one may change them
LEAST_COSINE = 0.93  # of the turn in a step
MOST_MOVED = 0.15  # by a multiplier, or two bifurcations could lie in one step and cancel
CAREFUL = 1e-3  # a shorter step is taken whatever it turns or moves, as a branch may have corners
UPRIGHT = 1e-6  # of its scale, per unit step: the parameter's direction may be the solver's error
DOUBTFUL = 1e-3  # a test this near zero needs an exact orbit, and a branch that is not upright
TOUCHES = 1e-2  # of its peak: a population's trough, where a path beside it goes below zero
TESTED = Landmark.FOLD, Landmark.PERIOD_DOUBLING, Landmark.TORUS, Landmark.TRANSCRITICAL


@dataclass
class Followed:
    """The cycles in order. The last one's landmark says why there are no more."""

    cycles: list[Cycle]
    bifurcations: list[tuple[Landmark, Closed]]
    last: Closed
    left: Array  # the species that have left the last orbit


def follow(
    line: Line, start: Closed, is_known: Callable[[Cycle], bool], *, may_be_doubled: bool
) -> Followed:
    """``is_known`` is asked of each cycle at a swept value, and should remember it."""
    cycles, bifurcations = [Cycle.of(start)], {}
    watch = Watch(line, may_be_doubled=may_be_doubled)
    here, ending, step = start, watch.ending(start), FIRST_STEP
    signs = _signs(line, here, dict.fromkeys(TESTED, 0.0))
    taken = step
    while ending == Landmark.NONE:
        step = min(step, _longest_step(line, here), watch.longest_step(taken))
        try:
            there = _stepped(line, here, step)
            later = _signs(line, there, signs)
            passed = [sort for sort in TESTED if signs[sort] * later[sort] < 0]
            met = _between(line, here, there, passed)
        except Lost as lost:
            step /= 2.5
            if step < SHORTEST_STEP or line.seconds_left < 0:
                ending = _why_lost(line, here, lost)
            continue
        for cycle, closed in met:
            if not line.axis[0] <= cycle.value <= line.axis[-1]:
                ending = Landmark.RANGE
                break
            if cycle.swept and is_known(cycle):
                cycles.append(replace(cycle, swept=False))
                ending = Landmark.JOINS
                break
            cycles.append(cycle)
            if cycle.landmark.is_bifurcation:
                bifurcations[len(cycles) - 1] = cycle.landmark, closed
        if ending == Landmark.NONE:
            ending = watch.ending(there) if line.seconds_left > 0 else Landmark.OUT_OF_TIME
        here, signs, taken = there, later, step
        step *= 1.8 if there.iterations <= 3 else 1.2 if there.iterations == 4 else 0.8
        if ending == Landmark.NONE:
            with suppress(Lost):  # the old mesh still serves
                here = remeshed(line, here)
    for place in list(_rounding(line, cycles, ending)):
        cycles[place] = replace(cycles[place], landmark=Landmark.NONE)
        del bifurcations[place]
    cycles[-1] = replace(cycles[-1], landmark=ending)
    return Followed(cycles, [*bifurcations.values()], here, watch.leaving(here))


def _rounding(line: Line, cycles: list[Cycle], ending: Landmark) -> Iterator[int]:
    """Yield the places of the bifurcations that are only the error of very sensitive orbits.

    Those undo each other while the parameter stands still, as on a canard. Or they cannot be told
    from the connection in which the branch ends.
    """

    def stands_still(first: int, last: int) -> bool:
        values = [each.value for each in cycles[first : last + 1]]
        return bool(np.ptp(values) < CONVERGED * line.scale(values[0]))

    unpaired: dict[Landmark, int] = {}
    connects = ending in (Landmark.HOMOCLINIC, Landmark.HETEROCLINIC)
    for place, cycle in enumerate(cycles):
        if not cycle.landmark.is_bifurcation:
            continue
        # With no direction to go by, a fold cannot be told from a branch point.
        sort = Landmark.FOLD if cycle.landmark == Landmark.BRANCH_POINT else cycle.landmark
        if connects and stands_still(place, len(cycles)):
            yield place
        elif sort in unpaired and stands_still(unpaired[sort], place):
            yield from (unpaired.pop(sort), place)
        else:
            unpaired[sort] = place


def _longest_step(line: Line, here: Closed) -> float:
    orbit = here.orbit
    _, stretches, change = orbit.parts(here.tangent)
    scale = line.scale(orbit.value)
    # Just beyond the range, where the model may have no value, it stops short of going far.
    room = (
        line.axis[-1] - orbit.value if change > 0 else orbit.value - line.axis[0]
    ) + 1e-3 * scale
    lengthening = abs((stretches * orbit.durations).sum()) / orbit.period
    limits = (
        min(OF_THE_RANGE * scale, room) / (abs(change) + 1e-300),
        OF_THE_PERIOD / (lengthening + 1e-300),
    )
    return min(LONGEST_STEP, *limits)


def _stepped(line: Line, here: Closed, step: float) -> Closed:
    orbit = here.orbit
    row = orbit.weights(line) * here.tangent
    there = close(line, orbit.moved_to(orbit.vector + step * here.tangent), row)
    if min(abs(Multipliers.of(there.shot).test(sort)) for sort in TESTED) < DOUBTFUL:
        there = replace(close(line, there.orbit, row, FINE), iterations=there.iterations)
    length = np.sqrt((orbit.weights(line) * there.tangent**2).sum())
    turned = (row * there.tangent).sum() < LEAST_COSINE * length
    moved = Multipliers.of(here.shot).distance(Multipliers.of(there.shot)) > MOST_MOVED
    if step > CAREFUL and (turned or moved):
        raise Lost
    return there


def _signs(line: Line, closed: Closed, before: dict[Landmark, float]) -> dict[Landmark, float]:
    """A test that is zero but for rounding keeps its sign, so a neutral family has no folds."""
    multipliers = Multipliers.of(closed.shot)
    tests = {sort: multipliers.test(sort) for sort in TESTED}
    upright = abs(closed.tangent[-1]) < UPRIGHT * line.scale(closed.orbit.value)
    blur = DOUBTFUL if upright else NEUTRAL
    return {sort: np.sign(t) if abs(t) > blur else before[sort] for sort, t in tests.items()}


def _between(
    line: Line, here: Closed, there: Closed, passed: list[Landmark]
) -> list[tuple[Cycle, Closed]]:
    """Return the bifurcations and swept values within a step, in order, and then its end."""
    stretch = Stretch(line, here, there)
    places = {sort: share for sort in passed if (share := stretch.bifurcation(sort)) is not None}
    directions = np.array([here.tangent[-1], there.tangent[-1]]) / line.scale(here.orbit.value)
    if Landmark.FOLD in places and directions.prod() > 0 and np.abs(directions).min() > UPRIGHT:
        places[Landmark.BRANCH_POINT] = places.pop(Landmark.FOLD)
    met = [(s, Cycle.of(stretch.at(s), sort), stretch.at(s)) for sort, s in places.items()]
    turns = [share for sort, share in places.items() if sort == Landmark.FOLD]
    met += [(s, replace(Cycle.of(each), swept=True), each) for s, each in stretch.swept(turns)]
    met.sort(key=lambda each: each[0])
    return [*(each[1:] for each in met), (Cycle.of(there), there)]


def _why_lost(line: Line, here: Closed, lost: Lost) -> Landmark:
    shot, present = here.shot, here.orbit.present & line.model.populations
    if line.seconds_left < 0:
        return Landmark.OUT_OF_TIME
    if lost.outcome == Outcome.EXTINCT and (shot.low < TOUCHES * shot.high)[present].any():
        return Landmark.EXTINCT
    return Landmark.UNBOUNDED if lost.outcome == Outcome.UNBOUNDED else Landmark.FAILED
