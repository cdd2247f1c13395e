# Written for version 0.1.0. Every later version must run it, and open the results beside it.
seed: 3
studies:
  trajectories:
    {kind: trajectories, model: open_lotka_volterra, sweep: {X: [1.5, 2]}, time: 10, samples: 5}
  regimes:
    {kind: regimes, model: open_lotka_volterra, sweep: {by: {from: -0.5, to: 1.5, points: 3}}}
  basins:
    kind: basins
    model: open_lotka_volterra
    parameters: {bx: -0.1, by: 0.3}
    starts: {samples: 16, box: {X: [0, 2], Y: [0, 2]}}
  noise:
    kind: noise
    model: open_lotka_volterra
    parameters: {A: 0.07}
    noise: {k1: A}
    dt: 0.05
    time: 2
    samples: 3
    replicates: 8
    fit: {window: [0, 2], per: A**2}
  spectrum:
    kind: spectrum
    model: open_lotka_volterra
    parameters: {bx: 0.5}
    noise: {k1: 0.07}
    dt: 0.05
    time: 96
    sample_interval: 0.5
    segment: 16
    replicates: 2
  gillespie:
    kind: gillespie
    model:
      variables: {x: 5}
      parameters: {k1: 1, k2: 1, k3: 1}
      reactions: {death: {rate: k1*k2*k3*x, change: {x: -1}}}
    extinction: {x: 0}
    time: 10
    samples: 3
    replicates: 8
  orbits:
    kind: orbits
    model:
      variables: {x: 0.3}
      parameters: {k1: 1.1, k2: 1, k3: 1}
      season: {length: 1, reset: {x: x*exp(2*k1 - k2*k3*x)}}
    transient: 100
    keep: 8
  observed:
    {kind: observed, data: series.csv}
claims:
  - {source: Algebra, claim: Prey are lost at a stocking of 1, published: 1, tolerance: 1e-6,
     study: regimes, table: bifurcations, where: {type: transcritical}, column: by}
