"""The random paths of a study's cells: which simulator, and which streams."""

import hashlib
from functools import lru_cache

import numpy as np

from ecosweep.arrays import Array, Arrays
from ecosweep.kernels.stochastic import Block, Gillespie, Langevin, Simulator
from ecosweep.kernels.streams import seed_streams
from ecosweep.model.functions import Expr
from ecosweep.model.model import Model
from ecosweep.model.noise import noise_terms
from ecosweep.studies.cells import count, numeric, option
from ecosweep.studies.extinction import floors
from ecosweep.studies.study import Study

LANGEVIN_OPTIONS = ("dt", "scheme", "calculus", "distribution", "boundary")


class Simulation:
    def __init__(self, study: Study, cells: Arrays) -> None:
        model, settings = study.model, study.settings
        self.count = count(cells)
        self.values, self.starts = model.values(numeric(cells)), model.starts(numeric(cells))
        self.floors = floors(study, self.values)
        exact = "dt" not in settings
        given = settings.get("kick", {}) if exact else settings["noise"]
        frozen = given if isinstance(given, str) else tuple(sorted(given.items()))
        self.simulator, used = _simulator(model, frozen, exact)
        self._constants = self.simulator.source.constants(self.values)
        names = ("max_events",) if exact else LANGEVIN_OPTIONS
        self._options = {n: np.broadcast_to(option(study, n, cells), self.count) for n in names}

        # What shapes the process keys its streams. What only ends a path does not, so that
        # thresholds and limits are compared on the same paths.
        behind = model.parameters_behind([*model.dynamics, *used])
        keyed = {name: self.values[name] for name in behind}
        keyed |= dict(zip(model.variables, self.starts, strict=True))
        keyed |= {f"@{n}": self._options[n] for n in names if n not in ("max_events", "boundary")}
        self._keys = [_stream_key(study.seed, keyed, cell) for cell in range(self.count)]

    def block(self, cell: int, replicates: range) -> Block:
        streams = seed_streams(self._keys[cell], np.arange(replicates.start, replicates.stop))
        options = {name: column[cell].item() for name, column in self._options.items()}
        columns = (array[:, cell] for array in (self._constants, self.starts, self.floors))
        constants, start, lowest = columns
        return Block(constants, start, lowest, options, streams)


@lru_cache(maxsize=8)
def _simulator(
    model: Model, randomness: str | tuple[tuple[str, str], ...], exact: bool
) -> tuple[Simulator, list[Expr]]:
    given = randomness if isinstance(randomness, str) else dict(randomness)
    if exact and isinstance(given, dict):
        kicks = {name: model.parse(text) for name, text in given.items()}
        return Gillespie(model, kicks), list(kicks.values())
    terms = noise_terms(model, given)
    return Langevin(model, terms), [part for term in terms for part in term]


def _stream_key(seed: int, columns: dict[str, Array], cell: int) -> bytes:
    values = (columns[name][cell] for name in sorted(columns))
    words = (value if isinstance(value, str) else f"{value + 0.0:.12g}" for value in values)
    return hashlib.sha256(" ".join([str(seed), *words]).encode()).digest()
