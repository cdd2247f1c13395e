# Kalnins and Narnickis, Simulation of a stochastic predator-prey model with external fluctuations.
description: The process whose rate equations are those of the paper.
variables: {Py: 30, Pd: 20}
parameters: {a: 0.04, b: 0.01, c: 0.04, d: 1.4}
reactions:
  prey_birth: {rate: a*Py, change: {Py: 1}}
  predation: {rate: b*Py*Pd, change: {Py: -1}}
  predator_birth: {rate: c*Py*Pd, change: {Pd: 1}}
  predator_death: {rate: d*Pd, change: {Pd: -1}}
symbols: {Py: P_y, Pd: P_d}
labels: {Py: prey, Pd: predators}
