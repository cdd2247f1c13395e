# Kalnins and Narnickis: the process of their Vensim listing. It draws a number q, which we take
# to be uniform from 0 to `total`. The prey gains one if q < q1, and else loses one if q < q2. The
# predators gain one if q < q3, and else lose one. Each rate below is the length of one range of q.
# The last two are empty unless a population is negative, which the listing allows.
description: The process of the printed listing, where every event but a death adds a predator.
variables: {Py: 30, Pd: 20}
parameters: {a: 0.04, b: 0.01, c: 0.04, d: 1.4}
nonnegative: false
definitions:
  q1: abs(a*Py)
  q2: max(q1, abs(a*Py + b*Py*Pd))
  q3: abs(a*Py + b*Py*Pd + c*Pd*Py)
  total: abs(a*Py) + abs(b*Py*Pd) + abs(c*Pd*Py) + abs(d*Pd)
reactions:
  prey_birth: {rate: "min(q1, q3)", change: {Py: 1, Pd: 1}}
  predation: {rate: "max(min(q2, q3) - q1, 0)", change: {Py: -1, Pd: 1}}
  predator_birth: {rate: "max(q3 - q2, 0)", change: {Pd: 1}}
  predator_death: {rate: "max(total - max(q2, q3), 0)", change: {Pd: -1}}
  prey_birth_and_predator_death: {rate: "max(q1 - q3, 0)", change: {Py: 1, Pd: -1}}
  predation_and_predator_death: {rate: "max(q2 - max(q1, q3), 0)", change: {Py: -1, Pd: -1}}
symbols: {Py: P_y, Pd: P_d}
labels: {Py: prey, Pd: predators}
