# Three ways to take a harvest, and a pest that is sprayed whenever it passes a threshold.
# snakemake --cores 2 --configfile examples/harvest_rules.yaml
title: Harvest rules
studies:
  rules:
    kind: trajectories
    description: What does each rule yield, once fishing opens in year 10?
    model:
      variables: {N: 80}
      parameters: {r: 1, K: 100, quota: 30, floor: 40, opens: 10}
      definitions: {rule: quota}
      equations: {N: "r*N*(1 - N/K) - if(t >= opens, rule, 0)"}
      observables: {catch: "if(t >= opens, rule, 0)"}
    sweep:
      rule:
        fixed_quota: quota
        quota_with_floor: if(N > floor, quota, 0)
        closed_season: if(mod(t, 1) < 0.5, quota, 0)
    time: 30
    transient: 25

  floor:
    kind: regimes
    description: Which quotas does a floor make safe?
    model:
      variables: {N: 80}
      parameters: {quota: 20, floor: 15}
      equations: {N: "N*(1 - N/100) - if(N > floor, quota, 0)"}
    sweep:
      quota: {from: 0, to: 35, points: 71}

  spraying:
    kind: trajectories
    description: How often must the pest be sprayed, if each spraying also releases enemies?
    model:
      variables: {N: 1, P: 0.5}
      parameters: {threshold: 2, released: 0.2}
      equations:
        N: N*(1 - N/10) - N*P
        P: 0.2*N*P - 0.6*P
      events:
        spray: {when: N > threshold, set: {N: 0.3*N, P: P + released}}
      labels: {N: pest, P: enemy}
    sweep: {released: [0.1, 0.4]}
    time: 40

claims:
  - source: The logistic equation
    claim: A stock that is held at its floor yields what it grows there
    published: 24
    tolerance: 1.0e-6
    study: rules
    table: long_run
    where: {rule: quota_with_floor, variable: catch}
    column: mean
