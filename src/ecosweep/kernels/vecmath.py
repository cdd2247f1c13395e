"""Elementary functions on lanes, good to a few ulp.

A call to the C library would work on one lane at a time and differ between platforms. Each
function here reduces its argument to a short interval and sums a Taylor series there.
"""

import math
from math import inf, nan, pi

from ecosweep.kernels.compiler import inlined
from ecosweep.kernels.lanes import (
    Lanes,
    as_bits,
    as_float,
    flags,
    fma,
    full,
    maximum,
    minimum,
    polynomial,
    rint,
    row_any,
    sqrt,
    where,
)

# Constants split into a double and the remainder, for reductions that lose no digits.
LN2, LN2_REST = 0.6931471805599453, 2.3190468138462996e-17
HALF_PI, HALF_PI_REST, HALF_PI_TAIL = pi / 2, 6.123233995736766e-17, -1.4973849048591698e-33
LOG10_E, LOG10_E_REST = 0.4342944819032518, 1.098319650216765e-17

# Adding this rounds to a whole number and leaves that number in the low bits.
ROUNDER = 1.5 * 2.0**52
ONE_BITS = 0x3FF0000000000000
SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
SMALLEST_NORMAL = 2.0**-1022
TRACE, NOTHING = 1e-100, 1e-40  # in place of zero, for a rate that is 0/0; and what that leaves

EXP_SERIES = tuple(1 / math.factorial(k) for k in range(2, 14))
ATANH_SERIES = tuple(2 / (2 * k + 1) for k in range(1, 11))
SIN_SERIES = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(1, 8))
ATAN_SERIES = tuple((-1) ** k / (2 * k + 1) for k in range(1, 22))
COS_SERIES = tuple((-1) ** k / math.factorial(2 * k) for k in range(9))


@inlined
def _two_to_the(whole: Lanes) -> Lanes:
    return as_float((as_bits(whole + ROUNDER) << 52) + ONE_BITS)


@inlined
def _reduce_exp(x: Lanes) -> tuple[Lanes, Lanes]:
    """Return k and m such that exp(x) = 2^k·(1 + m)."""
    k = rint(x * (1 / LN2))
    r = fma(k, -LN2_REST, fma(k, -LN2, x))
    return k, fma(r * r, polynomial(r, EXP_SERIES), r)


@inlined
def exp(x: Lanes) -> Lanes:
    k, m = _reduce_exp(minimum(710.0, maximum(-746.0, x)))
    # Two factors, as 2^k alone is out of range near overflow and underflow.
    half = rint(0.5 * k)
    return (1.0 + m) * _two_to_the(half) * _two_to_the(k - half)


@inlined
def expm1(x: Lanes) -> Lanes:
    k, m = _reduce_exp(minimum(710.0, maximum(-50.0, x)))
    half_scale = _two_to_the(k - 1.0)
    return 2.0 * fma(half_scale, m, half_scale - 0.5)


@inlined
def tanh(x: Lanes) -> Lanes:
    grown = expm1(2.0 * minimum(20.0, abs(x)))
    magnitude = grown / (grown + 2.0)
    return where(x < 0.0, -magnitude, magnitude)


@inlined
def _split(x: Lanes) -> tuple[Lanes, Lanes]:
    """Return k and f such that a normal x is 2^k·(1 + f), with 1 + f between √½ and √2."""
    biased = (as_bits(x) + (ONE_BITS - SQRT_HALF_BITS)) >> 52
    k = as_float(biased | 0x4330000000000000) - (2.0**52 + 1023)
    return k, as_float(as_bits(x) - (biased << 52) + ONE_BITS) - 1.0


@inlined
def log_of_normal(x: Lanes) -> Lanes:
    """The logarithm of a number known to be positive, finite and not subnormal."""
    k, f = _split(x)
    s = f / (2.0 + f)  # log(1 + f) = 2·atanh(s), and 2s = f − s·f
    square = s * s
    return fma(k, LN2, fma(s, fma(square, polynomial(square, ATANH_SERIES), -f), f))


@inlined
def _log_at_the_edges(x: Lanes, ordinary: Lanes) -> Lanes:
    return where((x > 0.0) & (x < inf), ordinary, where(x == 0.0, -inf, where(x > 0.0, inf, nan)))


@inlined
def log(x: Lanes) -> Lanes:
    tiny = x < SMALLEST_NORMAL
    shifted = log_of_normal(where(tiny, x * 2.0**54, x))
    return _log_at_the_edges(x, where(tiny, shifted - 54 * LN2, shifted))


@inlined
def _precise_log(x: Lanes) -> tuple[Lanes, Lanes]:
    """Return log(x) as a sum of two doubles: a power multiplies its error by the exponent."""
    tiny = x < SMALLEST_NORMAL
    k, f = _split(where(tiny, x * 2.0**54, x))
    k = where(tiny, k - 54.0, k)
    s = f / (2.0 + f)
    s_rest = fma(-s, f, fma(s, -2.0, f)) * (1.0 - s)  # twice what the division rounded away
    square = s * s
    octaves = k * LN2
    head = fma(s, 2.0, octaves)
    rest = fma(s, 2.0, octaves - head) + fma(k, LN2_REST, fma(k, LN2, -octaves))
    rest += fma(s * square, polynomial(square, ATANH_SERIES), s_rest)
    total = head + rest
    return _log_at_the_edges(x, total), (head - total) + rest


@inlined
def power(base: Lanes, exponent: Lanes) -> Lanes:
    exponent = minimum(1e300, maximum(-1e300, exponent))  # as good as infinite, but 0 times it is 0
    logarithm, rest = _precise_log(abs(base))
    product = exponent * logarithm
    correction = fma(exponent, rest, fma(exponent, logarithm, -product))
    magnitude = exp(product)
    in_range = (magnitude > 0.0) & (magnitude < inf)
    magnitude = where(in_range, fma(magnitude, correction, magnitude), magnitude)
    even = rint(0.5 * exponent) == 0.5 * exponent
    of_fraction = where(base == -inf, magnitude, nan)
    of_negative = where(even, magnitude, where(rint(exponent) == exponent, -magnitude, of_fraction))
    return where((exponent == 0.0) | (base == 1.0), 1.0, where(base < 0.0, of_negative, magnitude))


@inlined
def sin_cos_near_zero(r: Lanes) -> tuple[Lanes, Lanes]:
    """The sine and cosine of an angle of at most π/4 in size."""
    square = r * r
    return fma(r * square, polynomial(square, SIN_SERIES), r), polynomial(square, COS_SERIES)


@inlined
def _shifted_sin(x: Lanes, quarter_turns: int) -> Lanes:
    rounded = fma(x, 1 / HALF_PI, ROUNDER)
    k = rounded - ROUNDER
    r = fma(k, -HALF_PI_TAIL, fma(k, -HALF_PI_REST, fma(k, -HALF_PI, x)))
    sine, cosine = sin_cos_near_zero(r)
    quadrant = as_bits(rounded) + quarter_turns
    value = where((quadrant & 1) == 0, sine, cosine)
    # Beyond this, neighbouring doubles are a good part of a turn apart.
    return where(abs(x) < 1e14, where((quadrant & 2) == 0, value, -value), nan)


@inlined
def sin(x: Lanes) -> Lanes:
    return _shifted_sin(x, 0)


@inlined
def cos(x: Lanes) -> Lanes:
    return _shifted_sin(x, 1)


@inlined
def step(x: Lanes) -> Lanes:
    return where(x >= 0.0, 1.0, where(x < 0.0, 0.0, x))


@inlined
def above(x: Lanes) -> Lanes:
    return where(x > 0.0, 1.0, where(x <= 0.0, 0.0, x))


@inlined
def is_zero(x: Lanes) -> Lanes:
    return where(x == 0.0, 1.0, where(x == x, 0.0, x))


@inlined
def sign(x: Lanes) -> Lanes:
    return where(x > 0.0, 1.0, where(x < 0.0, -1.0, x))


@inlined
def choose(condition: Lanes, then: Lanes, otherwise: Lanes) -> Lanes:
    return where(condition == 0.0, otherwise, where(condition == condition, then, condition))


@inlined
def blend(weight: Lanes, one: Lanes, other: Lanes) -> Lanes:
    return where(weight == 1.0, one, where(weight == 0.0, other, fma(weight, one - other, other)))


@inlined
def floor(x: Lanes) -> Lanes:
    nearest = rint(x)
    return where(nearest > x, nearest - 1.0, nearest)


@inlined
def mod(a: Lanes, b: Lanes) -> Lanes:
    return a - b * floor(a / b)


@inlined
def factorial(n: Lanes) -> Lanes:
    product, factor = full(1.0, 1), 2.0
    while flags(row_any((n >= factor) & (product < inf))):
        product, factor = where(n >= factor, product * factor, product), factor + 1.0
    return where((n >= 0.0) & (n == rint(n)), product, nan)


@inlined
def log10(x: Lanes) -> Lanes:
    """Exact at the powers of ten, so that floor(log10(1000)) is 3."""
    head, rest = _precise_log(x)
    precise = fma(head, LOG10_E, fma(head, LOG10_E_REST, rest * LOG10_E))
    return where(abs(head) < inf, precise, head)


@inlined
def cosh(x: Lanes) -> Lanes:
    root = exp(0.5 * abs(x))  # as e^x overflows before half of it does
    half = 0.5 * root * root
    return half + 0.25 / half


@inlined
def sinh(x: Lanes) -> Lanes:
    grown = expm1(abs(x))
    magnitude = where(abs(x) > 20.0, cosh(x), 0.5 * (grown + grown / (grown + 1.0)))
    return where(x < 0.0, -magnitude, magnitude)


@inlined
def atan(x: Lanes) -> Lanes:
    steep = abs(x) > 1.0
    r = where(steep, 1.0 / abs(x), abs(x))
    halved = r > 0.4
    r = where(halved, r / (1.0 + sqrt(fma(r, r, 1.0))), r)  # the tangent of half the angle
    angle = fma(r * r * r, polynomial(r * r, ATAN_SERIES), r) * where(halved, 2.0, 1.0)
    angle = where(steep, HALF_PI - (angle - HALF_PI_REST), angle)
    return where(x < 0.0, -angle, angle)
