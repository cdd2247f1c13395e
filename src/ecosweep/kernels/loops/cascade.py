"""The events of a random path, with all those that they set off in turn."""

from ecosweep.kernels.compiler import inlined
from ecosweep.kernels.lanes import Lanes, flags, fma, full, row_any, running_sum, stack, take, where
from ecosweep.kernels.streams import either, next_bits, unit_interval
from ecosweep.kernels.vecmath import floor

from .firing import after_events
from .model import CONSTANTS, COUNTS, JUMPS, VARIABLES, conditions

MOST_ROUNDS = 100
FIXED = CONSTANTS - 1  # all but the moment at which switches in time are read
NEARLY_WHOLE = 1e-9
JUST_AFTER = 1 + 1e-15


@inlined
def _rounded(x: Lanes, groups: Lanes, stream: Lanes, lanes: Lanes) -> tuple[Lanes, Lanes]:
    """Round counts up or down at random, so that their means are kept. Those of one group, which is
    numbered from 1, share a random number (systematic sampling), which keeps their total too."""
    below = floor(x + NEARLY_WHOLE)
    for group in range(1, VARIABLES + 1):
        members = lanes & (groups == float(group))
        if flags(row_any(members)):
            bits, later = next_bits(stream)
            fractions = where(members & (x - below > NEARLY_WHOLE), x - below, 0.0)
            sums = running_sum(fractions) + unit_interval(bits)
            x = where(members, below + floor(sums) - floor(sums - fractions), x)
            stream = either(row_any(members), later, stream)
    return x, stream


@inlined
def cascade(
    x: Lanes,
    t: Lanes,
    p: Lanes,
    due: Lanes,
    held: Lanes,
    lanes: Lanes,
    groups: Lanes,
    stream: Lanes,
) -> tuple[Lanes, Lanes, Lanes]:
    """Fire the events that are ``due``, and those whose conditions have not ``held`` but do now.
    Return the state, where they never end, and the stream that was used to round counts."""
    for _ in range(MOST_ROUNDS):
        holds = conditions(x, t, p)
        due, held = lanes & (due | ((holds > 0.0) & (held == 0.0))), holds
        if not flags(row_any(due)):
            break
        x = after_events(x, t, p, due, full(0.0, 1))
        if COUNTS:
            x, stream = _rounded(x, groups, stream, row_any(due))
        due = full(0.0, JUMPS) > 0.0
    return x, lanes & row_any((conditions(x, t, p) > 0.0) & (held == 0.0)), stream


@inlined
def at_moment(p: Lanes, moment: Lanes) -> Lanes:
    return stack((moment, take(p, 1, FIXED)))


@inlined
def pass_stop(
    x: Lanes, stop: Lanes, p: Lanes, held: Lanes, lanes: Lanes, groups: Lanes, stream: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """The same for a row of the table of stops: at its very time, and then just after it."""
    t, due, endless = take(stop, 0, 1), take(stop, 2, JUMPS) > 0.0, lanes & ~lanes
    for later in range(2):
        p, t = (
            at_moment(p, take(stop, 1, 1) if later else t),
            fma(t, JUST_AFTER, 1e-300) if later else t,
        )
        x, piled, stream = cascade(x, t, p, due, held, lanes, groups, stream)
        due, held, endless = due & ~due, conditions(x, t, p), endless | piled
    return x, endless, stream
