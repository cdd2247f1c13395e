"""What a generated model gives the loops. Each kernel has only the parts that its loop imports.

``x`` holds the state, ``t`` the time and ``p`` the constants, each in lanes.
"""

from ecosweep.arrays import Array
from ecosweep.kernels.lanes import Lanes

CONSTANTS: int  # rows of p
VARIABLES: int

# Ordinary differential equations
STATES: int  # the variables, then a season's integrals
ROWS: int  # the states, then their tangent if there is one
OBSERVABLES: int
SHORTEST: float  # the share of the time below which no step is halved
TANGENT: bool
TIMED: bool  # whether anything depends on the time
SEASONAL: bool
STIFF: bool
LONG_STEPS: bool

def rates(x: Lanes, t: Lanes, p: Lanes) -> Lanes: ...
def magnitudes(x: Lanes, t: Lanes, p: Lanes) -> Lanes: ...
def jacobian(x: Lanes, t: Lanes, p: Lanes, out: Array) -> None: ...
def time_derivative(x: Lanes, t: Lanes, p: Lanes) -> Lanes: ...
def overreach(x: Lanes, t: Lanes, p: Lanes, h: Lanes) -> Lanes: ...
def observables(x: Lanes, t: Lanes, p: Lanes) -> Lanes: ...
def observable_slopes(x: Lanes, t: Lanes, p: Lanes, v: Lanes) -> Lanes: ...
def reset(x: Lanes, t: Lanes, p: Lanes) -> Lanes: ...

# Random paths
HAS_CEILING: bool

# Stochastic differential equations
NOISES: int
LAWS: int  # totals that both the drift and the noise conserve
LARGEST: float
HEUN: bool
GUARDED: bool  # whether steps near a boundary are corrected

def inside(x: Lanes, t: Lanes, p: Lanes) -> Lanes: ...
def noise(x: Lanes, t: Lanes, p: Lanes, w: Lanes) -> Lanes: ...
def truncated_noise(x: Lanes, t: Lanes, p: Lanes, w: Lanes) -> Lanes: ...
def variance(x: Lanes, t: Lanes, p: Lanes) -> Lanes: ...
def clearance(x: Lanes, t: Lanes, p: Lanes, gap: Lanes, reach: Lanes) -> Lanes: ...
def rates_at_zero(x: Lanes, t: Lanes, p: Lanes) -> Lanes: ...
def stratonovich_drift(x: Lanes, t: Lanes, p: Lanes) -> Lanes: ...

# Noise from season to season
SHOWN: int  # the model's own variables, which come first
FLOWS: bool  # whether anything moves within a season

def shock(x: Lanes, t: Lanes, p: Lanes, w: Lanes, later: Lanes) -> Lanes: ...

# Reactions
REACTIONS: int
KICKS: int
SINGULAR: bool  # whether a rate may be 0/0
FRACTIONAL: bool  # whether a change may be no whole number

def bounds(x: Lanes, t: Lanes, p: Lanes, h: Lanes) -> Lanes: ...
def propensities(x: Lanes, t: Lanes, p: Lanes) -> Lanes: ...
def change(x: Lanes, t: Lanes, p: Lanes, reached: Lanes) -> Lanes: ...
def kick(x: Lanes, t: Lanes, p: Lanes, u: Lanes) -> Lanes: ...

# Statistics of an ensemble
QUANTITIES: int

def quantities(x: Lanes, t: Lanes, p: Lanes, centre: Lanes) -> Lanes: ...
