"""Random paths of a model, a block of replicates and a window of saved times at a time."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import sympy

from ecosweep.arrays import Array
from ecosweep.categories import Outcome
from ecosweep.kernels import status as codes
from ecosweep.kernels.build import kernel
from ecosweep.kernels.formulas import Formulas
from ecosweep.kernels.lanes import WIDTH
from ecosweep.kernels.layout import aligned, from_lanes, in_every_lane, to_lanes
from ecosweep.model.functions import Expr, absolute, magnitude, step, without_cancellation
from ecosweep.model.model import Model
from ecosweep.model.noise import stratonovich_drift

BATCHES = 64  # of replicates, whose scatter gives errors that allow for correlation in time


@dataclass
class Block:
    """Replicates of one cell. A simulator fills in how they ended."""

    constants: Array
    start: Array
    floors: Array
    options: Mapping[str, str | float]
    streams: Array  # (replicates, 4)
    outcome: Array | None = None
    end_time: Array | None = None
    events: Array | None = None


class Simulator(ABC):
    formulas: Formulas

    @abstractmethod
    def run(self, block: Block, windows: Iterable[Array]) -> Iterator[Array]:
        """Yield the states at the times of each window in turn, NaN for paths that have ended.

        The shape is (times, groups, variables, WIDTH).
        """


def _rows(name: str, count: int) -> list[Expr]:
    return [sympy.Symbol(f"@{name}{row:03}") for row in range(count)]


def _combine(weights: Sequence[Expr], terms: Sequence[Sequence[Expr]]) -> list[Expr]:
    return [
        sympy.Add(*(weight * part for weight, part in zip(weights, parts, strict=True)))
        for parts in zip(*terms, strict=True)
    ]


class Langevin(Simulator):
    """Takes the options `dt`, `scheme`, `calculus`, `distribution` and `boundary`."""

    def __init__(self, model: Model, terms: list[list[Expr]]) -> None:
        self._noises = len(terms)
        sizes = {"VARIABLES": len(model.variables), "NOISES": len(terms)}
        self.formulas = Formulas(model, model.symbols, **sizes, NONNEGATIVE=model.nonnegative)
        increments = _rows("w", len(terms))
        self.formulas.add(
            "rates", [without_cancellation(rate) for rate in model.equations.values()]
        )
        self.formulas.add("noise", _combine(increments, terms), w=increments)
        self.formulas.add("stratonovich_drift", stratonovich_drift(model, terms))
        self._kernel = kernel("sde", self.formulas.text())

    def run(self, block: Block, windows: Iterable[Array]) -> Iterator[Array]:
        variables, count, dt = len(block.start), len(block.streams), float(block.options["dt"])
        chosen = {"scheme": "heun", "calculus": "stratonovich", "boundary": "reflect"}
        chosen["distribution"] = "gaussian"
        options = tuple(block.options[name] == value for name, value in chosen.items())
        states = to_lanes(np.tile(block.start[:, None], (2, count)), spare=np.nan)
        streams = to_lanes(block.streams.T)
        setting = in_every_lane(np.concatenate([block.constants, block.floors]))
        draws = aligned((16 * self._noises, WIDTH))
        reached = 0
        for times in windows:
            position = times / dt
            steps = (position * (1 + 1e-12)).astype(np.int64)
            fractions = np.where(position - steps > 1e-12 * position, position - steps, 0.0)
            saved = np.empty((len(times), len(states), variables, WIDTH))
            self._kernel(
                states, streams, setting, dt, options, reached, steps, fractions, saved, draws
            )
            reached = int(steps[-1])
            yield saved
        x, lowest = np.split(from_lanes(states, count), 2)
        cases = [(lowest < block.floors[:, None]).any(axis=0), ~(np.abs(x) < 1e150).all(axis=0)]
        block.outcome = np.select(cases, [Outcome.EXTINCT, Outcome.UNBOUNDED], Outcome.COMPLETED)


class Gillespie(Simulator):
    """Takes the option `max_events`."""

    def __init__(self, model: Model, kicks: Mapping[str, Expr]) -> None:
        reactions = list(model.reactions.values())
        sizes = {"VARIABLES": len(model.variables), "REACTIONS": len(reactions)}
        self.formulas = Formulas(model, model.symbols, **sizes, KICKS=len(kicks))
        self.formulas.add("propensities", [_without_noise(each.rate) for each in reactions])
        # `reached` is 1 from the chosen reaction on, so its differences pick that one out.
        reached = _rows("r", len(reactions))
        chosen = [now - before for now, before in zip(reached, [0, *reached], strict=False)]
        changes = [[each.change.get(name, 0) for name in model.variables] for each in reactions]
        self.formulas.add("change", _combine(chosen, changes), reached=reached)
        uniform = dict(zip(sorted(kicks), _rows("u", len(kicks)), strict=True))
        pushes = [kicks.get(name, 0) * uniform.get(name, 0) for name in model.variables]
        self.formulas.add("kick", pushes, u=list(uniform.values()))
        self._kernel = kernel("gillespie", self.formulas.text())

    def run(self, block: Block, windows: Iterable[Array]) -> Iterator[Array]:
        variables, count = len(block.start), len(block.streams)
        paths = np.tile([*block.start, 0.0, 0.0, codes.RUNNING], (count, 1))
        streams, most = block.streams.copy(), float(block.options["max_events"])
        setting = in_every_lane(np.concatenate([block.constants, block.floors]))
        work = (
            aligned((variables + 5, WIDTH)),
            aligned((4, WIDTH), np.uint64),
            np.zeros((2, WIDTH), np.int64),
            aligned((variables, WIDTH)),
        )
        for times in windows:
            saved = np.full((len(times), -(-count // WIDTH), variables, WIDTH), np.nan)
            self._kernel(paths, streams, setting, most, times, saved, *work)
            yield saved
        last_event, block.events, status = paths[:, variables:].T
        cases = {
            Outcome.EXTINCT: status == codes.CROSSED,
            Outcome.UNBOUNDED: status == codes.ESCAPED,
            Outcome.EVENT_LIMIT: status == codes.PAUSED,
            Outcome.NEGATIVE_RATE: status == codes.NEGATIVE_RATE,
        }
        block.outcome = np.select(list(cases.values()), list(cases), Outcome.COMPLETED)
        block.end_time = np.where(status == codes.RUNNING, times[-1], last_event)


def _without_noise(rate: Expr) -> Expr:
    """Make a rate such as r·N·(1 − N/K) exactly zero where rounding would leave it at ±1e-16."""
    if not any(
        any(term.could_extract_minus_sign() for term in s.args) for s in rate.atoms(sympy.Add)
    ):
        return rate
    return rate * step(absolute(rate) - magnitude(rate) / 10**14)


class Tally:
    """Takes the moments of the squared displacement, the variables and the observables."""

    def __init__(self, model: Model, observables: Sequence[Expr]) -> None:
        centre = _rows("c", len(model.variables))
        distance = sympy.Add(*((x - c) ** 2 for x, c in zip(model.symbols, centre, strict=True)))
        quantities = [distance, *model.symbols, *observables]
        self.size = len(quantities)
        self.formulas = Formulas(model, model.symbols, VARIABLES=len(centre), QUANTITIES=self.size)
        self.formulas.add("quantities", quantities, centre=centre)
        self._kernel = kernel("tally", self.formulas.text())

    def __call__(
        self, saved: Array, times: Array, setting: Array, moments: Array, by_batch: Array
    ) -> None:
        """``setting`` holds the constants and then the centre. See the loop for the results."""
        work = aligned((saved.shape[1] * (self.size + 1), WIDTH))
        self._kernel(saved, times, in_every_lane(setting), moments, by_batch, work)
