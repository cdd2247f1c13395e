# Hastings and Powell's three species pass from a steady state through period doubling to chaos.
title: Chaos in a food chain

studies:
  teacup:
    kind: trajectories
    description: What does the chaotic path look like?
    model: hastings_powell
    time: 3000
    samples: 15001
    plot: {x: x, y: z}

  route_to_chaos:
    kind: orbits
    description: How does the top predator's cycle change as the consumer saturates sooner?
    model: hastings_powell
    sweep:
      b1: {from: 2, to: 3.2, points: 241}
    maxima_of: z
    transient: 10000
    keep: 20000

  attractors:
    kind: basins
    description: Is there only one attractor?
    model: hastings_powell
    starts: {samples: 128, box: {x: [0, 1], y: [0, 0.5], z: [5, 14]}}
    sweep: {b1: [2, 2.2, 3]}
    plot: {x: x, y: z}
