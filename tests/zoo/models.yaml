# Textbook models. A source gives the form of the equations; the values are not always its own.
#
# model           as in a config. Its start values also say what size each variable has.
# sweep           [parameter, from, to, points], with no point exactly on a bifurcation
# box             the range of each variable's start; the others start as in the model
# starts          how many starts are drawn from the box (2)
# time            how long the referee and `trajectories` run: a few hundred cycles, if it cycles.
#                 With forcing or seasons, a multiple of 40 periods.
# forcing         the period of the forcing; with `incommensurate`, one of two periods
# crosses_zero    a rate is negative at zero, so the referee cannot use logarithms
# lotka_volterra  the rates per capita are linear, so linear solves give every equilibrium

# Flows of one or two species

budworm:
  source: Ludwig, Jones and Holling 1978
  model:
    variables: {N: 1}
    parameters: {r: 0.5}
    equations: {N: r*N*(1 - N/10) - N**2/(1 + N**2)}
  sweep: [r, 0.2, 0.7, 20]
  box: {N: [0.1, 10]}
  starts: 4
  time: 4000

allee:
  source: Courchamp, Berec and Gascoigne 2008, with a harvest by effort
  model:
    variables: {N: 500}
    parameters: {effort: 0.05}
    equations: {N: 0.2*N*(N/200 - 1)*(1 - N/1000) - effort*N}
  sweep: [effort, 0.015, 0.205, 20]
  box: {N: [50, 1200]}
  starts: 4
  time: 4000

quota:
  source: Clark, Mathematical Bioeconomics
  model:
    variables: {N: 2.0e+5}
    parameters: {quota: 4000}
    equations: {N: 0.08*N*(1 - N/4e5) - quota}
  sweep: [quota, 500, 10000, 21]
  box: {N: [1.0e+4, 5.0e+5]}
  starts: 4
  time: 8000
  crosses_zero: true

capped_harvest:
  source: Schaefer's fishery, with a cap on the catch
  model:
    variables: {N: 400}
    parameters: {cap: 50}
    equations: {N: "0.5*N*(1 - N/1000) - min(cap, 0.45*N)"}
  sweep: [cap, 10, 160, 20]
  box: {N: [10, 1000]}
  starts: 4
  time: 4000

competition:
  source: Lotka and Volterra's two competitors
  model:
    variables: {x: 0.5, y: 0.5}
    parameters: {a: 1}
    equations: {x: x*(1 - x - a*y), y: 0.7*y*(0.8 - y - a*x)}
  sweep: [a, 0.3, 1.8, 20]
  box: {x: [0.01, 1], y: [0.01, 1]}
  starts: 4
  time: 4000
  lotka_volterra: true

mutualism:
  source: Murray, Mathematical Biology; it blows up for a > 1
  model:
    variables: {x: 1, y: 1}
    parameters: {a: 0.5}
    equations: {x: x*(1 - x + a*y), y: 0.5*y*(1 - y + a*x)}
  sweep: [a, 0.1, 1.6, 20]
  box: {x: [0.1, 3], y: [0.1, 3]}
  time: 2000
  lotka_volterra: true

lotka_volterra:
  source: Volterra 1926
  model:
    variables: {H: 30, L: 10}
    parameters: {m: 0.8}
    equations: {H: H*(0.55 - 0.028*L), L: L*(0.024*H - m)}
  sweep: [m, 0.2, 2, 20]
  box: {H: [5, 80], L: [2, 40]}
  starts: 3
  time: 1200
  lotka_volterra: true

holling_tanner:
  source: Tanner 1975
  model:
    variables: {N: 0.5, P: 0.3}
    parameters: {s: 0.1}
    equations: {N: N*(1 - N) - N*P/(N + 0.1), P: s*P*(1 - P/N)}
  sweep: [s, 0.03, 0.5, 24]
  box: {N: [0.1, 1], P: [0.05, 0.6]}
  time: 6000

holling_one:
  source: Holling 1959, the response of type I
  model:
    variables: {N: 1, P: 1}
    parameters: {K: 3}
    definitions: {intake: "min(N, 1)"}
    equations: {N: N*(1 - N/K) - intake*P, P: P*(intake - 0.6)}
  sweep: [K, 0.4, 9, 20]
  box: {N: [0.1, 4], P: [0.1, 2]}
  starts: 3
  time: 4000

deep_troughs:
  source: Rosenzweig 1971, with Ivlev's response; the prey fall below 1e-35
  model:
    variables: {N: 1, P: 1}
    parameters: {K: 5}
    definitions: {intake: (1 - exp(-N))}
    equations: {N: N*(1 - N/K) - intake*P, P: P*(intake - 0.2)}
  sweep: [K, 0.5, 18, 24]
  box: {N: [0.1, 3], P: [0.1, 2]}
  time: 10000

plankton_blooms:
  source: Truscott and Brindley 1994, with slower grazers; a stiff relaxation oscillator
  model:
    variables: {P: 0.1, Z: 0.05}
    parameters: {m: 0.7}
    definitions: {intake: P**2/(0.053**2 + P**2)}
    equations: {P: 0.43*P*(1 - P) - intake*Z, Z: 0.002*Z*(intake - m)}
  sweep: [m, 0.3, 0.9, 16]
  box: {P: [0.02, 1], Z: [0.02, 0.15]}
  time: 200000

bazykin:
  source: Bazykin 1998, with competition among predators
  model:
    variables: {N: 5, P: 2}
    parameters: {d: 0.1}
    equations: {N: N*(1 - 0.01*N) - N*P/(1 + 0.3*N), P: P*(N/(1 + 0.3*N) - 1 - d*P)}
  sweep: [d, 0.02, 0.4, 24]
  box: {N: [1, 100], P: [1, 12]}
  starts: 3
  time: 2400

predator_quota:
  source: Brauer and Soudack 1979
  model:
    variables: {N: 20, P: 30}
    parameters: {quota: 0.5}
    equations: {N: 2*N*(1 - N/58) - N*P/(N + 10), P: P*(N/(N + 10) - 2/3) - quota}
  sweep: [quota, 0.05, 3, 20]
  box: {N: [10, 45], P: [10, 45]}
  starts: 3
  time: 4000
  crosses_zero: true

inhibited_chemostat:
  source: Andrews 1968
  model:
    variables: {S: 2, X: 1}
    parameters: {D: 0.3}
    definitions: {growth: S/(1 + S + S**2/2)}
    equations: {S: D*(8 - S) - 2*growth*X, X: X*(growth - D)}
  sweep: [D, 0.05, 0.5, 20]
  box: {S: [0.1, 8], X: [0.05, 4]}
  starts: 3
  time: 6000

# Epidemics, and other flows with a conserved total

ross_macdonald:
  source: Ross and Macdonald's model of malaria
  model:
    variables: {hosts: 0.1, vectors: 0.05}
    parameters: {m: 2}
    equations:
      hosts: 0.03*m*vectors*(1 - hosts) - 0.01*hosts
      vectors: 0.1*hosts*(1 - vectors) - 0.12*vectors
  sweep: [m, 0.05, 2, 20]
  box: {hosts: [0.001, 0.9], vectors: [0.001, 0.5]}
  time: 80000

sis:
  source: Hethcote 1989
  model:
    variables: {S: 900, I: 100}
    parameters: {beta: 0.3}
    definitions: {infections: beta*S*I/(S + I)}
    equations: {S: 0.2*I - infections, I: infections - 0.2*I}
  sweep: [beta, 0.05, 0.6, 20]
  box: {S: [200, 2000], I: [1, 300]}
  time: 8000

sirs:
  source: Liu, Levin and Iwasa 1986, with incidence that grows as the square of I
  model:
    variables: {S: 0.8, I: 0.1, R: 0.1}
    parameters: {beta: 40}
    equations: {S: 0.2*R - beta*S*I**2, I: beta*S*I**2 - I, R: I - 0.2*R}
  sweep: [beta, 32, 60, 24]
  box: {S: [0.2, 0.4], I: [0.05, 0.2], R: [0.5, 0.65]}
  starts: 3
  time: 3200

seirs:
  source: Keeling and Rohani 2008
  model:
    variables: {S: 9.0e+5, E: 1000, I: 1000, R: 98000}
    parameters: {beta: 0.5}
    definitions: {infections: beta*S*I/1e6}
    equations: {S: R/365 - infections, E: infections - E/5, I: E/5 - I/7, R: I/7 - R/365}
  sweep: [beta, 0.05, 1, 20]
  box: {S: [5.0e+5, 1.0e+6], E: [1, 1000], I: [1, 1000]}
  time: 60000

npz:
  source: Franks, Wroblewski and Flierl 1986
  model:
    variables: {N: 1.6, P: 0.3, Z: 0.1}
    parameters: {g: 0.2}
    definitions: {uptake: 2*N*P/(1 + N), grazing: 1.5*Z*(1 - exp(-P))}
    equations:
      N: 0.1*P + g*Z + 0.3*grazing - uptake
      P: uptake - grazing - 0.1*P
      Z: 0.7*grazing - g*Z
  sweep: [g, 0.1, 1.1, 24]
  box: {N: [1, 4], P: [0.1, 0.6], Z: [0.05, 0.4]}
  time: 4000

# Flows of three or more species

liebig:
  source: Tilman 1982, two consumers of two essential resources
  model:
    variables: {A: 1, B: 1, R: 5, S: 5}
    parameters: {supply: 10}
    definitions:
      a: "min(R/(1 + R), S/(2 + S))"
      b: "min(R/(2 + R), S/(1 + S))"
    equations:
      A: A*(a - 0.25)
      B: B*(b - 0.25)
      R: 0.25*(supply - R) - a*A - 2*b*B
      S: 0.25*(10 - S) - 2*a*A - b*B
  sweep: [supply, 0.2, 25, 24]
  box: {A: [0.1, 3], B: [0.1, 3]}
  time: 12000

two_consumers:
  source: Armstrong and McGehee 1980; A dies out while the others cycle, or joins them
  model:
    variables: {A: 0.1, B: 0.1, R: 0.5}
    parameters: {m: 0.3}
    equations:
      A: A*(R - m)
      B: B*(R/(0.2 + R) - 0.5)
      R: R*(1 - R - A - B/(0.2 + R))
  sweep: [m, 0.1, 0.7, 24]
  box: {A: [0.05, 0.5], B: [0.05, 0.5], R: [0.1, 1]}
  time: 4000

may_leonard:
  source: May and Leonard 1975; heteroclinic for b > 1.3
  model:
    variables: {x: 0.4, y: 0.3, z: 0.2}
    parameters: {b: 1.2}
    equations: {x: x*(1 - x - 0.7*y - b*z), y: y*(1 - b*x - y - 0.7*z), z: z*(1 - 0.7*x - b*y - z)}
  sweep: [b, 0.8, 1.56, 20]
  box: {x: [0.1, 0.8], y: [0.1, 0.8], z: [0.1, 0.8]}
  starts: 3
  time: 8000
  lotka_volterra: true

hastings_powell:
  source: Hastings and Powell 1991, along the top predator's mortality
  model:
    variables: {x: 0.8, y: 0.2, z: 8}
    parameters: {d: 0.01}
    definitions: {grazing: 5*x*y/(1 + 3*x), hunting: 0.1*y*z/(1 + 2*y)}
    equations: {x: x*(1 - x) - grazing, y: grazing - hunting - 0.4*y, z: hunting - d*z}
  sweep: [d, 0.004, 0.02, 24]
  box: {x: [0.6, 0.9], y: [0.1, 0.25], z: [7, 10]}
  starts: 1
  time: 16000

vano:
  source: Vano, Wildenberg, Anderson, Noel and Sprott 2006; chaotic at s = 1
  model:
    variables: {a: 0.3, b: 0.4, c: 0.15, d: 0.35}
    parameters: {s: 1}
    equations:
      a: a*(1 - a - s*(1.09*b + 1.52*c))
      b: 0.72*b*(1 - b - s*(0.44*c + 1.36*d))
      c: 1.53*c*(1 - c - s*(2.33*a + 0.47*d))
      d: 1.27*d*(1 - d - s*(1.21*a + 0.51*b + 0.35*c))
  sweep: [s, 0.7, 1.02, 17]
  box: {a: [0.2, 0.4], b: [0.3, 0.5], c: [0.1, 0.2], d: [0.3, 0.4]}
  time: 16000
  lotka_volterra: true

niche_axis:
  source: MacArthur and Levins 1967, twelve competitors in a row
  model:
    variables:
      {a: 0.3, b: 0.3, c: 0.3, d: 0.3, e: 0.3, f: 0.3, g: 0.3, h: 0.3, i: 0.3, j: 0.3, k: 0.3, l: 0.3}
    parameters: {w: 0.5}
    equations:
      a: a*(0.75 - a - w*b - w**4*c)
      b: b*(0.84 - b - w*(a + c) - w**4*d)
      c: c*(1.18 - c - w*(b + d) - w**4*(a + e))
      d: d*(1.05 - d - w*(c + e) - w**4*(b + f))
      e: e*(0.76 - e - w*(d + f) - w**4*(c + g))
      f: f*(0.96 - f - w*(e + g) - w**4*(d + h))
      g: g*(0.99 - g - w*(f + h) - w**4*(e + i))
      h: h*(0.8 - h - w*(g + i) - w**4*(f + j))
      i: i*(1.14 - i - w*(h + j) - w**4*(g + k))
      j: j*(0.77 - j - w*(i + k) - w**4*(h + l))
      k: k*(0.93 - k - w*(j + l) - w**4*i)
      l: l*(1.01 - l - w*k - w**4*j)
  sweep: [w, 0.1, 0.95, 16]
  box: {a: [0.01, 1], d: [0.01, 1], g: [0.01, 1], j: [0.01, 1]}
  time: 20000
  lotka_volterra: true

random_competitors:
  source: May 1972, with random strengths; several communities are stable at once
  model:
    variables:
      {a: 0.3, b: 0.3, c: 0.3, d: 0.3, e: 0.3, f: 0.3, g: 0.3, h: 0.3, i: 0.3, j: 0.3}
    parameters: {s: 1}
    equations:
      a: a*(1 - a - s*(1.2*c + 1.4*e + 0.6*f + 1.5*g + 0.3*h + 0.3*i + 1.5*j))
      b: b*(1 - b - s*(0.3*a + 0.6*c + 1.2*d + 0.9*g + 0.7*h + 0.6*i + 0.4*j))
      c: c*(1 - c - s*(1.2*b + 1.1*d + 0.5*f + 0.8*g + 1.3*h + 1.3*i + 1.1*j))
      d: d*(1 - d - s*(1.4*a + 1.1*b + 0.8*c + 1.4*e + 0.9*f + 0.8*h + 0.4*j))
      e: e*(1 - e - s*(a + 1.5*b + 0.5*c + 1.3*d + 0.5*f + 0.3*h + 1.2*j))
      f: f*(1 - f - s*(1.5*a + 1.5*b + 1.1*d + 1.5*e + g + 0.9*h + 1.5*i))
      g: g*(1 - g - s*(0.5*a + 1.1*b + 1.4*d + 0.9*e + 0.4*f + 0.3*h + 0.6*j))
      h: h*(1 - h - s*(1.2*b + 1.3*d + 0.3*e + 0.6*f + 1.1*g + 1.1*i + 0.7*j))
      i: i*(1 - i - s*(0.9*a + 1.1*c + 0.4*e + 1.4*f + 0.9*g + 1.5*h + 0.9*j))
      j: j*(1 - j - s*(0.8*a + 1.5*c + 0.7*d + 0.6*e + 1.4*f + 0.4*g + 0.8*i))
  sweep: [s, 0.1, 2, 16]
  box: {a: [0.01, 1], d: [0.01, 1], g: [0.01, 1], j: [0.01, 1]}
  time: 8000
  lotka_volterra: true

food_web:
  source: Holling's disc equation, for two predators of six competing prey
  model:
    variables: {a: 0.3, b: 0.3, c: 0.3, d: 0.3, e: 0.3, f: 0.3, P: 0.2, Q: 0.2}
    parameters: {K: 1}
    definitions:
      crowd: 0.3*(a + b + c + d + e + f)
      p: P/(1 + a + 0.8*b + 0.6*c + 0.2*d)
      q: Q/(1 + 0.3*c + 0.7*d + e + 0.9*f)
    equations:
      a: a*(1.2 - (0.7*a + crowd)/K - p)
      b: b*(1.05 - (0.7*b + crowd)/K - 0.8*p)
      c: c*(0.9 - (0.7*c + crowd)/K - 0.6*p - 0.3*q)
      d: d*(1 - (0.7*d + crowd)/K - 0.2*p - 0.7*q)
      e: e*(1.1 - (0.7*e + crowd)/K - q)
      f: f*(0.6 - (0.7*f + crowd)/K - 0.9*q)
      P: p*(a + 0.8*b + 0.6*c + 0.2*d) - 0.4*P
      Q: q*(0.3*c + 0.7*d + e + 0.9*f) - 0.2*Q
  sweep: [K, 0.15, 1.6, 14]
  box: {a: [0.05, 1], e: [0.05, 1], P: [0.05, 1], Q: [0.05, 1]}
  time: 4000

# Forced flows

seasonal_logistic:
  source: Nisbet and Gurney 1976, with a harvest; time is in days
  model:
    variables: {N: 50}
    parameters: {effort: 0.1}
    equations: {N: 0.5*N*(1 - N/(100 + 60*cos(2*pi*t/365))) - effort*N}
  sweep: [effort, 0.02, 0.6, 20]
  box: {N: [1, 200]}
  time: 29200
  forcing: 365

seasonal_sis:
  source: Hethcote 1973; time is in days
  model:
    variables: {S: 900, I: 100}
    parameters: {beta: 0.2}
    definitions: {infections: beta*(1 + 0.4*cos(2*pi*t/365))*S*I/(S + I)}
    equations: {S: 0.1*I - infections, I: infections - 0.1*I}
  sweep: [beta, 0.04, 0.3, 20]
  box: {S: [500, 1500], I: [1, 200]}
  time: 29200
  forcing: 365

seasonal_sir:
  source: Keeling and Rohani 2008, measles; time is in days
  model:
    variables: {S: 0.06, I: 0.001}
    parameters: {b: 0.1}
    definitions: {mu: 0.02/365, infections: 17/13*(1 + b*cos(2*pi*t/365))*S*I}
    equations: {S: mu*(1 - S) - infections, I: infections - (1/13 + mu)*I}
  sweep: [b, 0.01, 0.3, 20]
  box: {S: [0.05, 0.07], I: [0.0002, 0.002]}
  time: 116800
  forcing: 365

seasonal_seir:
  source: Aron and Schwartz 1984; time is in years
  model:
    variables: {S: 0.06, E: 0.0005, I: 0.0002}
    parameters: {b: 0.1}
    definitions: {infections: 1800*(1 + b*cos(2*pi*t))*S*I}
    equations: {S: 0.02*(1 - S) - infections, E: infections - 35.86*E, I: 35.84*E - 100.02*I}
  sweep: [b, 0.02, 0.28, 14]
  box: {S: [0.05, 0.062], E: [0.0003, 0.0008]}
  time: 240
  forcing: 1

forced_predator_prey:
  source: Rinaldi, Muratori and Kuznetsov 1993
  model:
    variables: {N: 0.3, P: 0.3}
    parameters: {b: 0.3}
    definitions: {intake: N/(0.3 + N)}
    equations:
      N: 2*pi*(N*(1 + b*sin(2*pi*t))*(1 - N) - 2*intake*P)
      P: 2*pi*P*(2*intake - 1)
  sweep: [b, 0.05, 0.95, 19]
  box: {N: [0.1, 0.8], P: [0.1, 0.4]}
  starts: 1
  time: 400
  forcing: 1

two_rhythms:
  source: Verhulst's logistic growth, under two periods in the golden ratio
  model:
    variables: {N: 1}
    parameters: {r: 1}
    equations: {N: N*(r + 0.5*sin(2*pi*t) + 0.4*sin(pi*(sqrt(5) - 1)*t) - N)}
  sweep: [r, -0.8, 2.2, 11]
  box: {N: [0.1, 2]}
  starts: 1
  time: 400
  forcing: 1
  incommensurate: true

# Maps

beverton_holt:
  source: Beverton and Holt 1957
  model:
    variables: {N: 100}
    parameters: {R: 2}
    season: {length: 1, reset: {N: R*N/(1 + N/500)}}
  sweep: [R, 0.3, 4, 40]
  box: {N: [1, 2000]}
  time: 4000

ricker:
  source: Ricker 1954
  model:
    variables: {N: 100}
    parameters: {r: 2}
    season: {length: 1, reset: {N: N*exp(r*(1 - N/1000))}}
  sweep: [r, 1.5, 3.6, 70]
  box: {N: [10, 2000]}
  time: 4000

logistic_map:
  source: May 1976; it crosses zero for r > 4
  model:
    variables: {x: 0.3}
    parameters: {r: 3}
    season: {length: 1, reset: {x: r*x*(1 - x)}}
  sweep: [r, 2.4, 4.1, 80]
  box: {x: [0.05, 0.95]}
  time: 4000

delayed_logistic:
  source: Maynard Smith 1968; an invariant circle for r > 2
  model:
    variables: {now: 0.4, before: 0.4}
    parameters: {r: 2}
    season: {length: 1, reset: {now: r*now*(1 - before), before: now}}
  sweep: [r, 1.4, 2.26, 40]
  box: {now: [0.3, 0.6], before: [0.3, 0.6]}
  time: 4000

beddington:
  source: Beddington, Free and Lawton 1975, after Nicholson and Bailey
  model:
    variables: {H: 5, P: 2}
    parameters: {a: 0.3}
    season: {length: 1, reset: {H: H*exp(1.8*(1 - H/10) - a*P), P: H*(1 - exp(-a*P))}}
  sweep: [a, 0.06, 0.6, 50]
  box: {H: [2, 8], P: [1, 4]}
  time: 4000

lpa:
  source: Costantino, Desharnais, Cushing and Dennis 1997, flour beetles
  model:
    variables: {L: 250, P: 5, A: 100}
    parameters: {c: 0.35}
    season:
      length: 2
      reset: {L: 6.598*A*exp(-0.01209*L - 0.01155*A), P: 0.7945*L, A: P*exp(-c*A) + 0.04*A}
  sweep: [c, 0.005, 1, 50]
  box: {L: [50, 300], P: [5, 100], A: [20, 100]}
  time: 8000

# Flows with seasonal resets

pulsed_harvest:
  source: Verhulst's logistic growth, with a share h taken once a year
  model:
    variables: {N: 50}
    parameters: {h: 0.3}
    equations: {N: N*(1 - N/100)}
    season: {length: 1, reset: {N: (1 - h)*N}}
  sweep: [h, 0.05, 0.95, 20]
  box: {N: [1, 150]}
  time: 1200

pulse_vaccination:
  source: Shulgin, Stone and Agur 1998; time is in years
  model:
    variables: {S: 0.06, I: 0.001}
    parameters: {p: 0.2}
    equations: {S: 0.1*(1 - S) - 200*S*I, I: 200*S*I - 20*I}
    events: {pulse: {every: 1, set: {S: (1 - p)*S}}}
  sweep: [p, 0.03, 0.9, 12]
  box: {S: [0.05, 0.15], I: [0.0005, 0.005]}
  time: 1200

pulsed_release:
  source: Liu, Chen and Zhang 2003, natural enemies that are released at intervals
  model:
    variables: {N: 1, P: 1}
    parameters: {released: 1}
    equations: {N: N*(1 - N/5) - N*P/(1 + N), P: 0.8*N*P/(1 + N) - 0.3*P}
    events: {release: {every: 6, set: {P: P + released}}}
  sweep: [released, 0.1, 2.3, 12]
  box: {N: [0.5, 4], P: [0.5, 2]}
  time: 4800

closed_season:
  source: Rosenzweig and MacArthur's model, with predators hunted for a part of each year
  model:
    variables: {N: 1, P: 1}
    parameters: {effort: 0.3}
    equations:
      N: N*(1 - N/2) - N*P/(1 + N)
      P: 0.8*N*P/(1 + N) - 0.2*P - if(mod(t, 8) < 3, effort, 0)*P
  sweep: [effort, 0.15, 1.05, 10]
  box: {N: [0.5, 2], P: [0.5, 2]}
  time: 4800
  forcing: 8

threshold_culling:
  source: Kuznetsov, Rinaldi and Gragnani 2003, predators that are culled above a threshold
  model:
    variables: {N: 3, P: 1}
    parameters: {T: 4}
    equations:
      N: N*(1 - N/10) - N*P/(1 + N)
      P: 0.5*N*P/(1 + N) - 0.2*P - if(P > T, 0.3, 0)*P
  sweep: [T, 0.6, 5, 12]
  box: {N: [0.1, 10], P: [0.1, 4]}
  time: 8000

pulsed_births:
  source: Pachepsky, Nisbet and Murdoch 2008, a consumer that breeds once a year
  model:
    variables: {R: 0.5, C: 0.5, B: 0.1}
    parameters: {a: 4}
    equations: {R: 5*R*(1 - R) - 5*R*C, C: -C, B: a*R - B}
    season: {length: 1, reset: {C: C*(1 + B), B: 0.01}}
  sweep: [a, 1.5, 20, 20]
  box: {R: [0.1, 1], C: [0.1, 1]}
  starts: 1
  time: 400
