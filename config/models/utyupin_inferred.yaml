# Utyupin and Nedorezov's model, with the integral of the intake replaced by tau times its last
# value. This gives the published numbers. It is an inference from them: the paper does not say so.
description: Predators breed in proportion to their intake in the season's last instant.
variables: {x: 500, z: 500, W: 5} # the paper gives no start
parameters:
  {a1: 0.07, b1: 0.020918, c1: 1.2, W0: 1, k: 0.7, a20: 0.002, a21: 300, b2: 0.15, q: 0.0023,
   Y1: 20, Y20: 5e8, s: 1e-4, p: 0.9, h: 1, tau: 1e-5}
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
  integrals: {hunger: theta/h}
  reset: {x: Y1*x, z: Y20*exp(-s*hunger)*tau*intake*z, W: p*W}
symbols: {a20: a_2^0, a21: a_2^1, Y20: Y_2^0}
labels: {x: prey, z: predators, W: food in digestion, c1: attack coefficient}
