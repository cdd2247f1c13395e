# Hayes, Predator prey systems, section 2. The paper gives no start, so this one is our choice.
description: Lotka-Volterra with exponential growth of the prey.
variables: {x: 80, y: 20}
parameters: {a: 0.3, b: 0.01, c: 0.1, d: 0.001}
equations:
  x: a*x - b*x*y
  y: -c*y + d*x*y
labels: {x: prey, y: predators}
