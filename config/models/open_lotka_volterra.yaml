# Huriev and Gusak, "Predator and prey" model revisited, Eq. 4.
description: Lotka-Volterra in reduced units, with constant stocking (b > 0) or harvest (b < 0).
variables: {X: 1, Y: 1}
parameters: {k1: 1, k2: 1, k3: 1, k4: 1, bx: 0, by: 0}
equations:
  X: k1*X - k2*X*Y + bx
  Y: k3*X*Y - k4*Y + by
symbols: {bx: b_x, by: b_y}
labels: {X: prey, Y: predators, bx: prey flux, by: predator flux}
