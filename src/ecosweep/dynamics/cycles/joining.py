"""Makes one branch of two that have run into each other."""

from collections.abc import Iterator
from itertools import permutations, product

from ecosweep.categories import Landmark
from ecosweep.dynamics.cycles.cycle import Cycle

Branch = list[Cycle]


def joined(branches: list[Branch], within: float) -> list[Branch]:
    """A branch may fail on a canard that another then passes from the far side. The second stops at
    the first swept value that they share, and takes the place of the first one's loose end."""
    for (i, failed), (j, joining) in permutations(enumerate(branches), 2):
        for one, other in product(_either_way(failed), _either_way(joining)):
            if whole := _whole(one, other, within):
                whole = whole if one is failed else whole[::-1]
                rest = [whole if k == i else each for k, each in enumerate(branches) if k != j]
                return joined(rest, within)
    return branches


def _either_way(branch: Branch) -> Iterator[Branch]:
    yield branch
    yield branch[::-1]


def _whole(failed: Branch, joining: Branch, within: float) -> Branch:
    meeting = joining[-1]
    if (failed[-1].landmark, meeting.landmark) != (Landmark.FAILED, Landmark.JOINS):
        return []
    if (failed[-1].value - meeting.value) * (joining[0].value - meeting.value) <= 0:
        return []
    for place, cycle in enumerate(failed):
        if cycle.swept and cycle.value == meeting.value and cycle.resembles(meeting, within):
            return failed[: place + 1] + joining[-2::-1]
    return []
