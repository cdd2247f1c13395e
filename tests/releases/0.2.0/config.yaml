seed: 1
studies:
  fit:
    kind: fit
    model:
      variables: {N: 2}
      parameters: {r: 1, K: 80}
      equations: {N: r*N*(1 - N/K)}
    data: growth.csv
    errors: lognormal
    estimate: {r: [0.1, 5], K: [10, 1000]}
    starts: 1 # among several that agree, rounding would choose which is polished
claims:
  - {source: The simulation, claim: The growth rate is 0.8, published: 0.8, tolerance: 0.05,
     study: fit, table: estimates, where: {parameter: r}, column: estimate}
