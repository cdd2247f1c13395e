# Utyupin and Nedorezov, About a continuous-discrete model of predator-prey system dynamics, Eqs. 3-6.
# The length of a season is not given; 1 fits.
description: Predators breed in proportion to their intake over the whole season, as printed.
variables: {x: 500, z: 500, W: 5} # the paper gives no start
parameters:
  {a1: 0.07, b1: 0.020918, c1: 1.2, W0: 1, k: 0.7, a20: 0.002, a21: 300, b2: 0.15, q: 0.0023,
   Y1: 20, Y20: 5e8, s: 1e-4, p: 0.9, h: 1}
definitions:
  theta: W0*z - W
  intake: c1*theta*x*z
  mortality: a20 + a21*theta + b2*z
equations:
  x: -a1*x - b1*x^2 - intake
  z: -mortality*z
  W: k*intake - q*W - mortality*W
season:
  length: h
  integrals: {hunger: theta/h, eaten: intake}
  reset: {x: Y1*x, z: Y20*exp(-s*hunger)*eaten*z, W: p*W}
symbols: {a20: a_2^0, a21: a_2^1, Y20: Y_2^0}
labels: {x: prey, z: predators, W: food in digestion, c1: attack coefficient}
