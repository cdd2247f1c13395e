# The inputs of test_random_paths.py, which has their right values.
studies:
  start_off_by_rounding:
    kind: gillespie
    model: &death
      variables: {I: f*100}
      parameters: {f: 0.07}
      reactions: {recover: {rate: I, change: {I: -1}}}
    extinction: {I: 0}
    time: 50
  fractional_start:
    kind: gillespie
    model: *death
    start: {I: 3.1}
    extinction: {I: 0}
    time: 200
  fractional_change:
    kind: gillespie
    model:
      variables: {N: 20, P: 5}
      reactions: {kill: {rate: 0.2*N*P, change: {N: -1, P: 0.1}}, die: {rate: P, change: {P: -1}}}
    extinction: {P: 0}
    time: 10000
    samples: 3
  overdrawn:
    kind: gillespie
    model:
      variables: {X: 10}
      reactions: {arrive: {rate: 1, change: {X: 1}}, pair: {rate: 0.1*X*X, change: {X: -2}}}
    time: 1000
  rate_of_nothing:
    kind: gillespie
    model:
      variables: {S: 5, I: 2}
      reactions: {infect: {rate: 3*S*I/(S + I), change: {S: -1, I: 1}}, die: {rate: I, change: {I: -1}}}
    time: 30
    replicates: 20000

  empty_compartment:
    kind: noise
    noise: demographic
    model:
      variables: {S: 9900, I: 100, R: 0}
      reactions:
        infect: {rate: 2.5*S*I/10000, change: {S: -1, I: 1}}
        recover: {rate: I, change: {I: -1, R: 1}}
    sweep: {dt: [0.1, 0.01, 0.001, 0.0001]}
    time: 3
  revived_by_reflection:
    kind: noise
    noise: demographic
    boundary: reflect
    model:
      variables: {S: 997, I: 3}
      reactions: {infect: {rate: 1.5*S*I/1000, change: {S: -1, I: 1}}, recover: {rate: I, change: {I: -1}}}
    observables: {size: 1000 - S}
    dt: 0.01
    time: 60
  killed_by_the_step:
    kind: noise
    model: {variables: {N: 1}, equations: {N: N*(1 - N)}}
    noise: {N: N}
    sweep: {dt: [0.1, 0.05, 0.01]}
    time: 100
    replicates: 10000
  one_signed_variable:
    kind: noise
    model: {variables: {N: 1, e: 0}, equations: {N: N*(1 - N/(1 + e)), e: -e/2}}
    noise: {e: 0.05}
    dt: 0.01
    time: 30

  step_error_when_forced:
    kind: noise
    model:
      variables: {N: 1, P: 1.2}
      equations: {N: N*(1 - N/2.5)*(1 + 0.001*sin(t)) - N*P/(1 + N), P: N*P/(1 + N) - 0.5*P}
    noise: {N: 0.01*N}
    scheme: euler
    dt: 0.1
    time: 200
  step_error_when_stiff:
    kind: noise
    model:
      variables: {H: 1e5, C: 0, Z: 0}
      equations: {H: 0.7*H - 2e-4*H*Z + 0.05*C, C: 2e-4*H*Z - 0.07*C, Z: 1e7 + 0.07*C - 2e-4*H*Z}
    noise: {H: 0.001*H}
    boundary: reflect
    dt: 0.001
    time: 20
    replicates: 32

  burn_in_too_short:
    kind: spectrum
    noise: demographic
    model: &logistic
      variables: {N: 100}
      parameters: {K: 1e6}
      reactions: {birth: {rate: 2*N, change: {N: 1}}, death: {rate: (1 + N/K)*N, change: {N: -1}}}
    dt: 0.01
    time: 200
    replicates: 200
  dead_paths_in_a_spectrum:
    kind: spectrum
    noise: demographic
    method: gillespie
    model: *logistic
    parameters: {K: 20}
    start: {N: 20}
    time: 500
    replicates: 500
  aliased_cycle:
    kind: gillespie
    model:
      variables: {P: 640, H: 640}
      reactions:
        birth: {rate: "0.2*H*max(3200 - P - H, 0)/3200", change: {H: 1}}
        death: {rate: 0.1*P, change: {P: -1}}
        convert: {rate: 0.5*P*H/3200, change: {P: 1, H: -1}}
        kill: {rate: 0.1*P*H/3200, change: {H: -1}}
    time: 20000
    replicates: 32
    paths: 32
  zero_unnoticed:
    kind: gillespie
    model:
      variables: {N: 2}
      parameters: {b: 3}
      reactions: {birth: {rate: b*N, change: {N: 1}}, death: {rate: N + N*N/20, change: {N: -1}}}
    sweep: {b: [2.5, 3, 3.5, 4, 4.5, 5]}
    time: 10
    replicates: 2000
  heavy_tail:
    kind: noise
    model: {variables: {N: 1}, equations: {N: 0.05*N}}
    noise: {N: s*N}
    observables: {m: N}
    sweep: {s: [0.1, 0.3, 0.5, 0.7]}
    dt: 0.01
    time: 50
