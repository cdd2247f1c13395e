"""The events of a random path, with all those that they set off in turn."""

from ecosweep.kernels.compiler import inlined
from ecosweep.kernels.lanes import Lanes, flags, full, row_any, running_sum, stack, take, where
from ecosweep.kernels.vecmath import floor

from .firing import after_events
from .model import CONSTANTS, JUMPS, conditions

MOST_ROUNDS = 100
FIXED = CONSTANTS - 1  # all but the moment at which switches in time are read
NEARLY_WHOLE = 1e-9


@inlined
def _rounded(x: Lanes, whole: Lanes, uniform: Lanes) -> Lanes:
    """Round the counts that are ``whole`` up or down at random, so that their means are kept. One
    ``uniform`` number serves them all (systematic sampling), which keeps a whole total too."""
    below = floor(x + NEARLY_WHOLE)
    fractions = where(whole & (x - below > NEARLY_WHOLE), x - below, 0.0)
    sums = running_sum(fractions) + uniform
    return where(whole, below + floor(sums) - floor(sums - fractions), x)


@inlined
def cascade(
    x: Lanes, t: Lanes, p: Lanes, due: Lanes, held: Lanes, lanes: Lanes, rounding: tuple[Lanes, ...]
) -> tuple[Lanes, Lanes]:
    """Fire the events that are ``due``, and those whose conditions have not ``held`` but do now.
    Return the state, and where they never end."""
    whole, uniform = rounding
    for _ in range(MOST_ROUNDS):
        holds = conditions(x, t, p)
        due, held = lanes & (due | ((holds > 0.0) & (held == 0.0))), holds
        if not flags(row_any(due)):
            break
        new = _rounded(after_events(x, t, p, due, full(0.0, 1)), whole, uniform)
        x, due = where(row_any(due), new, x), full(0.0, JUMPS) > 0.0
    return x, lanes & row_any((conditions(x, t, p) > 0.0) & (held == 0.0))


@inlined
def at_moment(p: Lanes, moment: Lanes) -> Lanes:
    return stack((moment, take(p, 1, FIXED)))


@inlined
def pass_stop(
    x: Lanes, stop: Lanes, p: Lanes, held: Lanes, lanes: Lanes, rounding: tuple[Lanes, ...]
) -> tuple[Lanes, Lanes]:
    """The same for a row of the table of stops: at its very time, and then just after it."""
    t, due, endless = take(stop, 0, 1), take(stop, 2, JUMPS) > 0.0, lanes & ~lanes
    for later in range(2):
        p = at_moment(p, take(stop, 1, 1) if later else t)
        x, piled = cascade(x, t, p, due, held, lanes, rounding)
        due, held, endless = due & ~due, conditions(x, t, p), endless | piled
    return x, endless
