# The paradox of enrichment: more food for the prey turns a steady state into ever wider cycles.
title: Enrichment in the Rosenzweig-MacArthur model

studies:
  equilibria:
    kind: regimes
    description: At what carrying capacity does coexistence lose its stability?
    model: rosenzweig_macarthur
    sweep:
      K: {from: 0.2, to: 8, points: 40}

  regime_map:
    kind: regimes
    description: How does that depend on the predator's mortality?
    model: rosenzweig_macarthur
    sweep:
      K: {from: 0.2, to: 8, points: 157}
      m: {from: 0.05, to: 0.8, points: 151}

  risk_of_collapse:
    kind: basins
    description: When do the cycles dip so low that a population is lost?
    model: rosenzweig_macarthur
    extinction: {N: 0.01, P: 0.01}
    starts: {samples: 256, box: {N: [0, 4], P: [0, 3]}}
    sweep:
      K: {from: 1, to: 8, points: 29}
