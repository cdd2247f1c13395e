description: Logistic prey, and a predator that saturates (Holling's type II).
variables: {N: 1, P: 1}
parameters: {r: 1, K: 3, a: 1, h: 0.5, e: 0.5, m: 0.3}
definitions: {kills: a*N*P/(1 + a*h*N)}
equations:
  N: r*N*(1 - N/K) - kills
  P: e*kills - m*P
labels: {N: prey, P: predators, K: carrying capacity, m: predator mortality}
