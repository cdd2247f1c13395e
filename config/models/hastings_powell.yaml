# Hastings and Powell, Chaos in a three-species food chain (1991).
description: A food chain of three levels, each consumer saturating.
variables: {x: 0.8, y: 0.2, z: 9}
parameters: {a1: 5, b1: 3, a2: 0.1, b2: 2, d1: 0.4, d2: 0.01}
definitions:
  grazing: a1*x*y/(1 + b1*x)
  predation: a2*y*z/(1 + b2*y)
equations:
  x: x*(1 - x) - grazing
  y: grazing - predation - d1*y
  z: predation - d2*z
labels: {x: resource, y: consumer, z: top predator}
