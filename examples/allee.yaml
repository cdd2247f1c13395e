# With an Allee effect, collapse is always stable, and an equilibrium or a cycle coexists with it.
title: A cycle beside collapse

studies:
  basins:
    kind: basins
    description: Which starts persist, on either side of the Hopf point at m = 0.6?
    model: allee_predator_prey
    sweep:
      N: {from: 0.005, to: 1.2, points: 160}
      P: {from: 0.005, to: 1.6, points: 160}
      m: [0.57, 0.59, 0.65]

  basin_stability:
    kind: basins
    description: How likely is persistence, and how small a shock ends it?
    model: allee_predator_prey
    starts: {samples: 512, box: {N: [0, 1.2], P: [0, 1.6]}}
    sweep:
      m: {from: 0.5625, to: 0.7125, points: 31}
