# Saunders, Investigating the stochastic dynamics of a predator-prey system, Eqs. 1-2.
description: Logistic prey and a fast predator.
variables: {p: 100, h: 45}
parameters: {gamma_p: 1, mu_p: 0.01, gamma_h: 1, mu_h: 100, K: 200}
equations:
  p: gamma_p*p*(1 - p/K) - mu_p*h*p
  h: gamma_h*p*h - mu_h*h
labels: {p: prey, h: predators, K: carrying capacity}
