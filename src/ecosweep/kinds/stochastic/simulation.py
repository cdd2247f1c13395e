"""The random paths of a study's cells: which simulator, and which streams."""

import hashlib
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, Self, TypeAlias

import numpy as np

from ecosweep.arrays import Array, Arrays, count
from ecosweep.dynamics.floors import floors
from ecosweep.engine.cells import numeric
from ecosweep.engine.spec import PathSpec
from ecosweep.engine.study import Study
from ecosweep.kernels.stochastic import Block, Gillespie, Langevin, Simulator
from ecosweep.kernels.streams import seed_streams
from ecosweep.kinds.stochastic.spec import LangevinSpec
from ecosweep.model.functions import Expr
from ecosweep.model.model import Model
from ecosweep.model.noise import noise_terms

Pairs: TypeAlias = tuple[tuple[str, str], ...]  # a mapping that a cache can hash
ONLY_END_PATHS = ("max_events", "boundary")


class Simulation:
    def __init__(
        self,
        study: Study[PathSpec],
        cells: Arrays,
        simulator: Simulator,
        used: list[Expr],
        options: Mapping[str, Any],
    ) -> None:
        """``used`` holds the expressions that the simulator has beside the model's."""
        model, self.simulator, self.count = study.model, simulator, count(cells)
        self.values, self.starts = model.values(numeric(cells)), model.starts(numeric(cells))
        self.floors = floors(model, study.spec.extinction, self.values)
        self._constants = simulator.formulas.constants(self.values)
        self._options = {name: np.broadcast_to(options[name], self.count) for name in options}

        # What shapes the process seeds its streams. What only ends a path does not, so that
        # thresholds and limits are compared on the same paths.
        behind = model.parameters_behind([*model.dynamics, *used])
        shaping = {name: self.values[name] for name in behind}
        shaping |= dict(zip(model.variables, self.starts, strict=True))
        shaping |= {f"@{n}": self._options[n] for n in options if n not in ONLY_END_PATHS}
        self._seeds = [_stream_seed(study.seed, shaping, cell) for cell in range(self.count)]

    @classmethod
    def langevin(cls, study: Study[LangevinSpec], cells: Arrays) -> Self:
        noise = study.spec.noise
        frozen = noise if isinstance(noise, str) else tuple(sorted(noise.items()))
        return cls(study, cells, *_langevin(study.model, frozen), study.spec.options(cells))

    @classmethod
    def exact(
        cls, study: Study[PathSpec], cells: Arrays, kick: Mapping[str, str], max_events: int
    ) -> Self:
        simulator, used = _gillespie(study.model, tuple(sorted(kick.items())))
        return cls(study, cells, simulator, used, {"max_events": max_events})

    def block(self, cell: int, replicates: range) -> Block:
        streams = seed_streams(self._seeds[cell], np.arange(replicates.start, replicates.stop))
        options = {name: column[cell].item() for name, column in self._options.items()}
        columns = (array[:, cell] for array in (self._constants, self.starts, self.floors))
        constants, start, lowest = columns
        return Block(constants, start, lowest, options, streams)


@lru_cache(maxsize=8)
def _gillespie(model: Model, kick: Pairs) -> tuple[Simulator, list[Expr]]:
    kicks = {name: model.parse(text) for name, text in kick}
    return Gillespie(model, kicks), list(kicks.values())


@lru_cache(maxsize=8)
def _langevin(model: Model, noise: str | Pairs) -> tuple[Simulator, list[Expr]]:
    terms = noise_terms(model, noise if isinstance(noise, str) else dict(noise))
    return Langevin(model, terms), [part for term in terms for part in term]


def _stream_seed(seed: int, columns: dict[str, Array], cell: int) -> bytes:
    values = (columns[name][cell] for name in sorted(columns))
    words = (value if isinstance(value, str) else f"{value + 0.0:.12g}" for value in values)
    return hashlib.sha256(" ".join([str(seed), *words]).encode()).digest()
