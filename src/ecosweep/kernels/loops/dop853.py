"""Dormand and Prince's explicit Runge-Kutta step of order 8 (Hairer, Nørsett and Wanner, II.10).

Its steps are several times as long as those of order 5. That suits a path whose end alone matters,
but not one that is read between steps from a cubic.
"""

from ecosweep.arrays import Array
from ecosweep.kernels.compiler import inlined
from ecosweep.kernels.lanes import Lanes, fma, minimum, row_sum, weighted, where

from .field import rates

# The tableau without its zeros: the times of the stages, and the weights of earlier slopes in each.
# fmt: off
C = (0.0, 0.05260015195876773, 0.0789002279381516, 0.1183503419072274, 0.2816496580927726,
     0.3333333333333333, 0.25, 0.3076923076923077, 0.6512820512820513, 0.6, 0.8571428571428571, 1.0)
A3 = (0.0197250569845379, 0.0591751709536137)
A4 = (0.02958758547680685, 0.08876275643042054)
A5 = (0.2413651341592667, -0.8845494793282861, 0.924834003261792)
A6 = (0.037037037037037035, 0.17082860872947386, 0.12546768756682242)
A7 = (0.037109375, 0.17025221101954405, 0.06021653898045596, -0.017578125)
A8 = (0.03709200011850479, 0.17038392571223998, 0.10726203044637328, -0.015319437748624402,
      0.008273789163814023)
A9 = (0.6241109587160757, -3.3608926294469414, -0.868219346841726, 27.59209969944671,
      20.154067550477894, -43.48988418106996)
A10 = (0.47766253643826434, -2.4881146199716677, -0.590290826836843, 21.230051448181193,
       15.279233632882423, -33.28821096898486, -0.020331201708508627)
A11 = (-0.9371424300859873, 5.186372428844064, 1.0914373489967295, -8.149787010746927,
       -18.52006565999696, 22.739487099350505, 2.4936055526796523, -3.0467644718982196)
A12 = (2.273310147516538, -10.53449546673725, -2.0008720582248625, -17.9589318631188,
       27.94888452941996, -2.8589982771350235, -8.87285693353063, 12.360567175794303,
       0.6433927460157636)
B = (0.054293734116568765, 4.450312892752409, 1.8915178993145003, -5.801203960010585,
     0.3111643669578199, -0.1521609496625161, 0.20136540080403034, 0.04471061572777259)
ERROR_5 = (0.01312004499419488, -1.2251564463762044, -0.4957589496572502, 1.6643771824549864,
           -0.35032884874997366, 0.3341791187130175, 0.08192320648511571, -0.022355307863886294)
ERROR_3 = (-0.18980075407240762, 4.450312892752409, 1.8915178993145003, -5.801203960010585,
           -0.4226823213237919, -0.1521609496625161, 0.20136540080403034, 0.02265179219836082)
# fmt: on


@inlined
def attempt(x: Lanes, k1: Lanes, t: Lanes, h: Lanes, p: Lanes, work: Array) -> tuple[Lanes, ...]:
    """Return what ``dormand_prince.attempt`` does."""
    k2 = rates(fma(h * C[1], k1, x), fma(h, C[1], t), p)
    k3 = rates(fma(h, weighted(A3, (k1, k2)), x), fma(h, C[2], t), p)
    k4 = rates(fma(h, weighted(A4, (k1, k3)), x), fma(h, C[3], t), p)
    k5 = rates(fma(h, weighted(A5, (k1, k3, k4)), x), fma(h, C[4], t), p)
    k6 = rates(fma(h, weighted(A6, (k1, k4, k5)), x), fma(h, C[5], t), p)
    k7 = rates(fma(h, weighted(A7, (k1, k4, k5, k6)), x), fma(h, C[6], t), p)
    k8 = rates(fma(h, weighted(A8, (k1, k4, k5, k6, k7)), x), fma(h, C[7], t), p)
    k9 = rates(fma(h, weighted(A9, (k1, k4, k5, k6, k7, k8)), x), fma(h, C[8], t), p)
    k10 = rates(fma(h, weighted(A10, (k1, k4, k5, k6, k7, k8, k9)), x), fma(h, C[9], t), p)
    k11 = rates(fma(h, weighted(A11, (k1, k4, k5, k6, k7, k8, k9, k10)), x), fma(h, C[10], t), p)
    twelfth = fma(h, weighted(A12, (k1, k4, k5, k6, k7, k8, k9, k10, k11)), x)
    k12 = rates(twelfth, t + h, p)
    slopes = k1, k6, k7, k8, k9, k10, k11, k12
    new = fma(h, weighted(B, slopes), x)
    new_slope = rates(new, t + h, p)
    # The estimate of order 5, scaled by its ratio to that of order 3, behaves as one of order 7.
    fifth, third = weighted(ERROR_5, slopes), weighted(ERROR_3, slopes)
    per_size = 1.0 / (abs(x) + abs(new) + 1e-300)
    share = 10.0 * row_sum(abs(fifth) * per_size) / row_sum(abs(third) * per_size)
    share = where(share > 0.0, share, 1.0)  # it is 0 or NaN after an overflow
    stiff = h * row_sum(abs(new_slope - k12)) > 3.0 * row_sum(abs(new - twelfth))
    return new, new_slope, h * fifth * minimum(share, 1.0), h, stiff
