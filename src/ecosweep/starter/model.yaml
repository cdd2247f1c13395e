description: Logistic prey, and a predator that saturates.

variables: {N: 1, P: 1} # with their start values
parameters: {r: 1, K: 3, a: 1, h: 0.5, e: 0.5, m: 0.3}

definitions: # optional names for expressions
  kills: a*N*P/(1 + a*h*N)

equations: # d/dt of every variable
  N: r*N*(1 - N/K) - kills
  P: e*kills - m*P

labels: {N: prey, P: predators, K: carrying capacity} # optional words for the figures
