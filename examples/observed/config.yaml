# ecosweep run --configfile examples/observed/config.yaml
# The series is simulated, so the answers are known: see the top of simulated_counts.csv.
title: Does this series cycle?
seed: 1
studies:
  cycles:
    kind: observed
    description: Do these simulated counts cycle, at what period, and which species leads?
    data: simulated_counts.csv
    transform: log

  rates:
    kind: observed
    description: Which mortality and noise would give a predator-prey model these spectra?
    data: simulated_counts.csv
    columns: {N: prey, P: predators}
    transform: log
    model:
      variables: {N: 100, P: 40}
      parameters: {r: 1, K: 500, a: 0.02, b: 0.005, m: 0.4, sigma: 0.2}
      equations:
        N: r*N*(1 - N/K) - a*N*P
        P: b*N*P - m*P
      labels: {N: prey, P: predators}
    noise: {N: sigma*N}
    estimate: [m, sigma]
