"""The categories that results are sorted into. None is 0, which is what a lost chunk reads as."""

from enum import IntEnum, auto


class Category(IntEnum):
    @property
    def word(self) -> str:
        return self.name.lower()


class Regime(Category):
    STABLE = auto()
    NEUTRAL = auto()
    UNSTABLE = auto()
    NON_PHYSICAL = auto()
    NO_EQUILIBRIUM = auto()
    UNDEFINED = auto()


class EquilibriumType(Category):
    STABLE_NODE = auto()
    STABLE_FOCUS = auto()
    CENTRE = auto()
    UNSTABLE_NODE = auto()
    UNSTABLE_FOCUS = auto()
    SADDLE = auto()
    SADDLE_FOCUS = auto()
    NON_HYPERBOLIC = auto()
    NON_ISOLATED = auto()
    NON_SMOOTH = auto()
    NONE = auto()


class Search(Category):
    EXHAUSTIVE = auto()
    NUMERICAL = auto()


class Fate(Category):
    EQUILIBRIUM = auto()
    CYCLE = auto()
    NEUTRAL = auto()
    IRREGULAR = auto()
    EXTINCT = auto()
    UNBOUNDED = auto()
    UNDECIDED = auto()


class Outcome(Category):
    """How one path ended."""

    COMPLETED = auto()
    EXTINCT = auto()
    UNBOUNDED = auto()
    SOLVER_FAILED = auto()
    STEP_LIMIT = auto()
    EVENT_LIMIT = auto()
    NEGATIVE_RATE = auto()
    CEILING = auto()
    OVERDRAWN = auto()  # a reaction took more than there was
    PILED_UP = auto()  # events or switches came ever faster


class Oscillation(Category):
    """What one variable does along a path."""

    PERIODIC = auto()
    SETTLING = auto()
    DAMPED = auto()
    GROWING = auto()
    IRREGULAR = auto()
    TOO_FEW_CYCLES = auto()
    NONE = auto()
    NOT_JUDGED = auto()


class Behaviour(Category):
    """What an orbit does after its transient."""

    EQUILIBRIUM = auto()
    PERIODIC = auto()
    SETTLING = auto()
    CHAOTIC = auto()
    UNRESOLVED = auto()
    EXTINCT = auto()
    UNBOUNDED = auto()
    FAILED = auto()


class Doubt(Category):
    """Why a path's long run is undecided, or not what it seems."""

    NONE = auto()
    OUT_OF_TIME = auto()
    NOT_AN_ATTRACTOR = auto()
    SOLVER_FAILED = auto()
    UNDERFLOW = auto()  # a species that would recover has sunk below what a number can hold
    SLOWING = auto()  # each lap is longer than the last
    CHANGING = auto()  # the equations neither repeat in time nor settle
    QUASIPERIODIC = auto()
    TRANSIENT = auto()  # the part that was kept is not yet the long run
    GROWING = auto()  # a variable goes ever further, but has not passed the bound yet
    PILED_UP = auto()


class Bifurcation(Category):
    """Of an equilibrium."""

    HOPF = auto()
    FOLD = auto()
    TRANSCRITICAL = auto()
    PITCHFORK = auto()
    PERIOD_DOUBLING = auto()  # this and the next: of the fixed point of a model with seasons
    TORUS = auto()


class Criticality(Category):
    """Of a Hopf point: whether the cycles that it gives attract, within its own plane."""

    SUPERCRITICAL = auto()
    SUBCRITICAL = auto()
    DEGENERATE = auto()


class CodimensionTwo(Category):
    CUSP = auto()
    BOGDANOV_TAKENS = auto()
    BAUTIN = auto()


class Landmark(Category):
    """A special place on a branch of cycles: a bifurcation, or else why the branch ends."""

    NONE = auto()
    FOLD = auto()
    PERIOD_DOUBLING = auto()
    TORUS = auto()
    TRANSCRITICAL = auto()  # a species leaves the cycle, or can invade it
    HOMOCLINIC = auto()
    HETEROCLINIC = auto()
    BRANCH_POINT = auto()  # a multiplier passes 1 and the branch goes on, as when a symmetry breaks
    HOPF = auto()
    RANGE = auto()  # the end of the sweep
    JOINS = auto()  # a branch that is known already, perhaps itself
    NEUTRAL = auto()  # a family of closed orbits, all at one value
    EXTINCT = auto()  # the cycle touches zero
    UNDERFLOW = auto()
    UNBOUNDED = auto()  # in its size or its period
    OUT_OF_TIME = auto()
    FAILED = auto()

    @property
    def is_bifurcation(self) -> bool:
        return Landmark.FOLD <= self <= Landmark.BRANCH_POINT


class IntervalEnd(Category):
    """What sets one end of a profile interval."""

    FOUND = auto()  # the likelihood has fallen far enough
    BOUND = auto()  # the parameter's own range
    OTHER_BOUND = auto()  # the range of another, which is at its bound there
    APART = auto()  # it lies beyond a second maximum that is nearly as good
    UNFINISHED = auto()
