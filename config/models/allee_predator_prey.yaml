description: Prey that decline below a threshold A (a strong Allee effect), and their predator.
variables: {N: 0.7, P: 0.1}
parameters: {A: 0.2, K: 1, m: 0.59}
equations:
  N: N*(N/A - 1)*(1 - N/K) - N*P
  P: N*P - m*P
labels: {N: prey, P: predators, A: Allee threshold, m: predator mortality}
