"""What a step of a stochastic equation does near zero, and near a threshold that ends its path.

A Gaussian step can overshoot a zero that the process never passes. Where that is within reach, the
step is split (Strang): half the drift, a kick that cannot go below zero, and the other half.
Conserved totals are then restored. A path may also cross a threshold and return within one step;
the chance of that is a Brownian bridge's (Gobet, 2000).
"""

from math import nan

from ecosweep.arrays import Array
from ecosweep.kernels.compiler import inlined
from ecosweep.kernels.lanes import (
    Lanes,
    as_bits,
    flags,
    fma,
    full,
    load,
    maximum,
    minimum,
    row_any,
    row_max,
    row_min,
    row_sum,
    running_sum,
    sqrt,
    stack,
    store,
    where,
)
from ecosweep.kernels.status import CAPPED, CROSSED, ESCAPED, PILED_UP, RUNNING
from ecosweep.kernels.streams import unit_interval
from ecosweep.kernels.vecmath import NOTHING, TRACE, exp, log_of_normal

from .model import (
    CONSTANTS,
    GUARDED,
    LARGEST,
    LAWS,
    VARIABLES,
    inside,
    rates,
    rates_at_zero,
    stratonovich_drift,
    truncated_noise,
    variance,
)

QUADRATIC = 1.5  # the largest variance over squared mean for that branch of Andersen's scheme
VANISHED = 1e-9  # of a rate, when its variable is all but zero
AT_ZERO, RAREST = 1e-300, 1e-290  # the floor of a threshold at zero, and a value clear of it

# What describes a cell, after its constants. An order is the power by which the noise vanishes.
# A boundary is within reach if its squared distance is under REACHES times a step's variance.
FLOORS, CEILINGS, REACHES, ORDERS, WEIGHTS = (CONSTANTS + block * VARIABLES for block in range(5))
# What is kept of a path, after its state. It crosses a threshold unseen once its CHANCE reaches 1.
FINAL, OVERSHOT = VARIABLES, 2 * VARIABLES
STATUS, END_TIME, ENDED_BY, CHANCE = range(3 * VARIABLES, 3 * VARIABLES + 4)


@inlined
def drift(x: Lanes, t: Lanes, p: Lanes, stratonovich: bool) -> Lanes:
    f = rates(x, t, p)
    return f + stratonovich_drift(x, t, p) if stratonovich else f


@inlined
def _drift_from_inside(x: Lanes, t: Lanes, p: Lanes, stratonovich: bool) -> Lanes:
    f = drift(where(x == 0.0, TRACE, inside(x, t, p)), t, p, stratonovich)
    return where((x == 0.0) & (abs(f) < NOTHING), 0.0, f)


@inlined
def _kept_up(x: Lanes, new: Lanes, barred: Lanes) -> Lanes:
    """Where the drift overshoots, divide by the loss instead of subtracting it (Patankar)."""
    return where(barred & (new < 0.0), x * (x / (2.0 * x - new)), new)


@inlined
def _positive_kick(x: Lanes, kick: Lanes, spread: Lanes, orders: Lanes) -> Lanes:
    """Turn a Gaussian kick of variance ``spread`` into a value of mean x that is not negative.

    For noise in proportion to x that is the exact log-normal one. For the rest it is Andersen's
    (2008) quadratic-exponential law, which has the same variance and can land on zero itself.
    """
    ratio, normal = spread / x / x, kick / sqrt(spread)
    inverse = 2.0 / ratio
    square = inverse - 1.0 + sqrt(inverse * (inverse - 1.0))
    shifted = sqrt(square) + normal
    # The last digits of a random number are a uniform one, so the stream is left as it is.
    lasts, uniform = 2.0 / (ratio + 1.0), unit_interval(as_bits(normal) << 20)
    exponential = where(uniform < lasts, x / lasts * log_of_normal(lasts / uniform), 0.0)
    root = where(ratio <= QUADRATIC, x * shifted * shifted / (1.0 + square), exponential)
    return where(x > 0.0, where(orders == 1.0, x * exp(kick / x - 0.5 * ratio), root), 0.0)


@inlined
def _split_step(
    x: Lanes,
    t: float,
    h: float,
    w: Lanes,
    setting: Array,
    barred: Lanes,
    inflow: Lanes,
    stratonovich: bool,
) -> Lanes:
    """``barred`` marks the variables that cannot go below zero, and ``inflow`` their rate there."""
    p, orders = load(setting, 0, CONSTANTS), load(setting, ORDERS, VARIABLES)
    floors, touched = load(setting, FLOORS, VARIABLES), x < x
    for half in range(2):
        begin, end = full(t + 0.5 * h * half, 1), full(t + 0.5 * h * (half + 1), 1)
        f = _drift_from_inside(x, begin, p, stratonovich)
        trial = _kept_up(x, fma(f, 0.5 * h, x), barred)
        ahead = _drift_from_inside(trial, end, p, stratonovich)
        x = _kept_up(x, fma(f + ahead, 0.25 * h, x), barred)
        if half == 0:
            lifted = where(x == 0.0, TRACE, inside(x, end, p))
            kick, spread = truncated_noise(lifted, end, p, w), variance(lifted, end, p) * h
            close = (x * x < load(setting, REACHES, VARIABLES) * spread) | (x == 0.0)
            positive = where(close, _positive_kick(x, kick, spread, orders), maximum(0.0, x + kick))
            # Within Feller's condition the process stays clear of zero, whatever this stage does.
            touched = barred & (positive == 0.0) & (2.0 * inflow * x * h < spread)
            x = where(barred, positive, x + kick)
    x = where(touched & (floors > 0.0), 0.0, x)
    return where(barred & (orders == 1.0) & (floors > 0.0), maximum(RAREST, x), x)


@inlined
def _restore_totals(x: Lanes, new: Lanes, shares: Lanes, setting: Array, work: Array) -> Lanes:
    """Give ``new`` the totals of ``x``, by moving each variable in proportion to its share."""
    for law in range(LAWS):
        weights = load(setting, WEIGHTS + law * VARIABLES, VARIABLES)
        direction = weights * shares
        size = row_sum(weights * direction)
        for other in range(law):  # it must leave the earlier totals alone
            overlap = row_sum(load(setting, WEIGHTS + other * VARIABLES, VARIABLES) * direction)
            direction -= load(work, other * VARIABLES, VARIABLES) * overlap
        left = row_sum(weights * direction)
        direction = where(left > VANISHED * size, direction / left, 0.0)
        store(work, law * VARIABLES, direction)
        new = fma(direction, row_sum(weights * (x - new)), new)
    return where(load(setting, FLOORS, VARIABLES) >= 0.0, maximum(0.0, new), new)


@inlined
def meet_boundary(
    held: Array,
    setting: Array,
    states: tuple[Lanes, Lanes, Lanes],
    near: Lanes,
    t: float,
    h: float,
    w: Lanes,
    options: tuple[bool, ...],
    work: Array,
) -> Lanes:
    """Return the state after a step, NaN where the path ends. ``states`` holds the plain step's
    beginning, middle and end, and only the lanes that are ``near`` may depart from it."""
    x, middle, new = states
    stratonovich, reflect, _, _ = options
    p, orders = load(setting, 0, CONSTANTS), load(setting, ORDERS, VARIABLES)
    floors, ceilings = load(setting, FLOORS, VARIABLES), load(setting, CEILINGS, VARIABLES)
    near &= load(held, STATUS, 1) == RUNNING
    inflow, blur = rates_at_zero(x, full(t, 1), p), VANISHED * abs(rates(x, full(t, 1), p))
    barred, split = (orders > 0.0) & ~(inflow < -blur), near & ~near
    if GUARDED:
        spread = variance(middle, full(t + 0.5 * h, 1), p) * h
        close = middle * middle < load(setting, REACHES, VARIABLES) * spread
        close |= new < minimum(floors, AT_ZERO)
        split = near & row_any((barred & close) | (new != new))
        if flags(split):
            careful = _split_step(x, t, h, w, setting, barred, inflow, stratonovich)
            new = where(split, careful, new)
    else:
        # 1 where the process would have stopped at zero, and 2 where it would have stayed clear.
        sort = where((orders == 1.0) | (inflow > blur), 2.0, 1.0)
        sort = where(near & barred & (new < 0.0), sort, 0.0)
        store(held, OVERSHOT, maximum(sort, load(held, OVERSHOT, VARIABLES)))
        if reflect:
            new = inside(new, full(t, 1), p)

    lower = new - floors < ceilings - new
    wall = where(lower, floors, ceilings)
    before, after, crossed = abs(x - wall), abs(new - wall), (new < floors) | (new >= ceilings)
    if GUARDED:
        # The split step has seen to a zero at which the noise vanishes.
        porous = near & (spread > 0.0) & ~(lower & barred & (floors <= AT_ZERO))
        # With noise in proportion to a population, it is the logarithm that makes a bridge.
        logarithms = log_of_normal(x / wall) * log_of_normal(new / wall) * middle * middle
        geometric = (orders == 1.0) & (minimum(minimum(x, new), wall) > AT_ZERO)
        distances = where(geometric, abs(logarithms), before * after)
        chances = where(porous, exp(-2.0 * distances / spread), 0.0)
        chance = load(held, CHANCE, 1) / maximum(1.0 - row_sum(chances), 0.0)
        store(held, CHANCE, chance)
        crossed |= (chance >= 1.0) & (chances == row_max(chances)) & ~row_any(crossed)
    escaped = near & row_any(~(abs(new) < LARGEST))
    ends = (near & row_any(crossed)) | escaped
    shares = where(crossed, before / (before + after + AT_ZERO), 2.0)
    share = where(escaped, 1.0, row_min(shares))
    first = crossed & (shares == share) & ~escaped
    new = where(ends & ~escaped, where(first, wall, fma(share, new - x, x)), new)
    if GUARDED and LAWS:
        restored = _restore_totals(x, new, where(first, 0.0, abs(new)), setting, work)
        new = where((split | ends) & ~escaped, restored, new)

    row = row_max(where(first, running_sum(full(1.0, VARIABLES)), 0.0)) - 1.0
    status = where(escaped, ESCAPED, where(row_any(first & lower), CROSSED, CAPPED))
    store(held, STATUS, where(ends, stack((status, fma(share, h, t), row)), load(held, STATUS, 3)))
    store(held, FINAL, where(ends, new, load(held, FINAL, VARIABLES)))
    return where(ends, nan, new)


@inlined
def after_jump(
    held: Array, setting: Array, x: Lanes, t: Lanes, lanes: Lanes, piled: Lanes
) -> Lanes:
    """Return the state that events have left, NaN where that ends the path."""
    below, above = x < load(setting, FLOORS, VARIABLES), x >= load(setting, CEILINGS, VARIABLES)
    escaped = row_any(~(abs(x) < LARGEST))
    ends = lanes & (row_any(below | above) | escaped | piled)
    past = (below | (above & ~row_any(below))) & ~(escaped | piled)
    row = row_max(where(past, running_sum(full(1.0, VARIABLES)), 0.0)) - 1.0
    status = where(piled, PILED_UP, where(escaped, ESCAPED, where(row_any(below), CROSSED, CAPPED)))
    store(held, STATUS, where(ends, stack((status, t, row)), load(held, STATUS, 3)))
    store(held, FINAL, where(ends, x, load(held, FINAL, VARIABLES)))
    return where(ends, nan, x)
