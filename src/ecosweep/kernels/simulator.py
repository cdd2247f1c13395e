"""Random paths of a model, a block of replicates and a window of saved times at a time."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import sympy

from ecosweep.arrays import Array
from ecosweep.categories import Outcome
from ecosweep.kernels import status as codes
from ecosweep.kernels.formulas import Formulas
from ecosweep.model.functions import Expr

OUTCOMES = {
    codes.CROSSED: Outcome.EXTINCT,
    codes.CAPPED: Outcome.CEILING,
    codes.ESCAPED: Outcome.UNBOUNDED,
    codes.STALLED: Outcome.SOLVER_FAILED,
    codes.TOO_STIFF: Outcome.STEP_LIMIT,
    codes.PAUSED: Outcome.STEP_LIMIT,
    codes.PILED_UP: Outcome.PILED_UP,
    codes.NEGATIVE_RATE: Outcome.NEGATIVE_RATE,
}


@dataclass(frozen=True)
class Endings:
    """Every array has the paths along its last axis."""

    outcome: Array
    time: Array
    state: Array
    variable: Array  # the row of the one that ended the path, or −1
    # Of exact simulation: how many events there were, and the last reaction.
    events: Array | None = None
    reaction: Array | None = None
    # Of literal steps, by variable: 1 if one went below a zero at which the process would have
    # stopped, and 2 if below a zero that it would have stayed clear of.
    overshot: Array | None = None


@dataclass
class Block:
    """Replicates of one cell. A simulator fills in how they ended."""

    constants: Array
    start: Array
    floors: Array  # a path ends below these,
    ceilings: Array  # and at or above these
    particulars: Array  # what else a simulator needs to know of the cell
    options: Mapping[str, str | float]
    streams: Array  # (replicates, 4)
    # Given states, times and the events left, says which paths grow beyond any simulation.
    explodes: Callable[[Array, Array, Array], Array] | None = None
    stops: Array | None = None  # see stops.py
    endings: Endings = field(init=False, repr=False)

    @property
    def has_ceiling(self) -> bool:
        return bool(np.isfinite(self.ceilings).any())

    def beyond(self, states: Array) -> tuple[Array, Array]:
        """Return each state's status, and the variable that is past a threshold or −1."""
        below, above = states < self.floors[:, None], states >= self.ceilings[:, None]
        crossed, capped = below.any(axis=0), above.any(axis=0)
        status = np.where(crossed, codes.CROSSED, np.where(capped, codes.CAPPED, codes.RUNNING))
        return status, np.where(
            crossed | capped, np.where(crossed, below, above).argmax(axis=0), -1
        )


class Simulator(ABC):
    formulas: Formulas

    @abstractmethod
    def run(self, block: Block, windows: Iterable[Array]) -> Iterator[Array]:
        """Yield the states at the times of each window in turn, NaN for paths that have ended.

        The shape is (times, groups, variables, WIDTH).
        """


def outcomes(status: Array, words: Mapping[float, Outcome] = OUTCOMES) -> Array:
    by_code = [int(words.get(code, Outcome.COMPLETED)) for code in range(int(codes.TRAPPED))]
    return np.array(by_code, np.int8)[status.astype(int)]


def on_thresholds(block: Block, states: Array) -> Array:
    """A floor is the next number above its threshold. Put a state that is on it on the latter."""
    floors = block.floors[:, None]
    thresholds = np.where(np.abs(floors) < 1e-290, 0, np.nextafter(floors, -np.inf))
    return np.where(states == floors, thresholds, states)


def combine(weights: Sequence[Expr], terms: Sequence[Sequence[Expr]]) -> list[Expr]:
    return [
        sympy.Add(*(weight * part for weight, part in zip(weights, parts, strict=True)))
        for parts in zip(*terms, strict=True)
    ]
