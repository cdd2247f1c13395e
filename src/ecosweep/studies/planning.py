"""What a kind's ``plan`` stage works with: a study on its way from settings to a frozen spec."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ecosweep.arrays import Array, Arrays, spread_points
from ecosweep.errors import InputError, located
from ecosweep.limits import check_limit
from ecosweep.model.calculus import at_states, linearise
from ecosweep.model.equilibria import Equilibria, find_equilibria
from ecosweep.model.expressions import measure, to_text
from ecosweep.model.functions import TIME, Expr
from ecosweep.model.model import Model, require_variables
from ecosweep.model.program import evaluate
from ecosweep.studies.cells import numeric
from ecosweep.studies.settings import SeriesSettings
from ecosweep.studies.study import Value

PROBE_CELLS = 32


@dataclass
class Draft:
    """A kind fills in the fields after ``observables``, and returns its cost."""

    kind: str
    model: Model
    sweep: dict[str, list[Value]]
    order: list[str]
    options: set[str]  # the swept names that are settings, such as `dt`
    folder: Path
    observables: dict[str, str]  # the model's own
    settings: dict[str, Any] = field(default_factory=dict)
    analysis: dict[str, Any] = field(default_factory=dict)
    replicates: int = 1
    block: int = 1
    random: bool = False  # whether the seed matters
    used: list[Expr] = field(default_factory=list)  # expressions beside the model's own
    files: list[Path] = field(default_factory=list)

    @cached_property
    def probe(self) -> Arrays:
        """A few cells from all over the sweep, its first and last among them."""
        unit = spread_points(PROBE_CELLS, len(self.sweep))
        unit[:, :2] = 0, 1 - 1e-9
        return {
            name: np.array(sorted(self.sweep[name]))[(row * len(self.sweep[name])).astype(int)]
            for name, row in zip(sorted(self.sweep), unit, strict=True)
        }

    @cached_property
    def values(self) -> Arrays:
        return self.model.values(numeric(self.probe))

    @cached_property
    def starts(self) -> Array:
        return self.model.starts(numeric(self.probe))

    @cached_property
    def initially(self) -> Arrays:
        """The values, with time and a season's integrals at zero."""
        integrals = self.model.season.integrals if self.model.season else {}
        return self.values | dict.fromkeys([TIME.name, *integrals], np.zeros(()))

    @cached_property
    def equilibria(self) -> Equilibria:
        return find_equilibria(self.model, numeric(self.probe))

    def expression(self, text: str, *keys: str, constant: bool = False) -> str:
        """Check an expression among the settings, and return it in one spelling."""
        with located(*keys):
            parsed = self.model.parse_constant(text) if constant else self.model.parse(text)
            if constant and not np.isfinite(evaluate([parsed], self.values)).all():
                raise InputError(f"{text!r} is not finite in every cell. Check the values it uses.")
        self.used.append(parsed)
        return to_text(parsed)

    def by_variable(self, texts: Mapping[str, str], key: str, *, constant: bool) -> dict[str, str]:
        with located(key):
            require_variables(texts, self.model.variables)
        return {name: self.expression(texts[name], key, name, constant=constant) for name in texts}

    def refuse(self, *, seasons: bool = False, forcing: bool = False) -> None:
        if seasons and self.model.season:
            problem = f"has a season, which `{self.kind}` cannot take"
            raise InputError(f"{problem}. Use `trajectories` or `orbits`.", "model")
        if forcing and self.model.forced:
            problem = f"depends on the time t, which `{self.kind}` cannot take"
            raise InputError(f"{problem}. Use `trajectories`, `orbits` or `noise`.", "model")

    def plan_paths(self, extinction: Mapping[str, str]) -> None:
        """Check that paths can start, and note where they end."""
        model = self.model
        self.used += model.start.values()
        self.settings["extinction"] = self.by_variable(extinction, "extinction", constant=True)
        for name, start in zip(model.variables, self.starts, strict=True):
            key = "sweep" if name in self.sweep else "start"
            if not np.isfinite(start).all():
                raise InputError(
                    "is not finite in every cell. Check the values it uses.", key, name
                )
            if model.nonnegative and start.min() < 0:
                remedy = "Start at 0 or above, or give the model `nonnegative: false`."
                raise InputError(f"{start.min():g} is negative. {remedy}", key, name)
        rates = at_states(model, model.equations.values(), self.starts, self.initially)
        for name, rate in zip(model.variables, rates, strict=True):
            if not np.isfinite(rate).any() and not set(self.sweep) & set(model.variables):
                remedy = "Look for a division by zero, or a root or logarithm of a negative number."
                raise InputError(f"the rate of {name} has no value at the start. {remedy}", "model")
        if model.season and not (self.season_lengths > 0).all():
            raise InputError("must be above zero in every cell.", "model", "season", "length")

    def plan_series(self, given: SeriesSettings) -> int:
        """Plan paths that are saved at even times, and return the values saved at each."""
        self.plan_paths(given.extinction)
        check_limit("saved times", given.samples, "Save fewer.", "samples")
        texts = self.observables | given.observables
        observables = {name: self.expression(texts[name], "observables", name) for name in texts}
        self.settings |= {"time": given.time, "samples": given.samples, "observables": observables}
        return len(self.model.variables) + len(observables)

    @property
    def season_lengths(self) -> Array:
        season = self.model.season
        return evaluate([season.length], self.values)[0] if season else np.array([np.inf])

    @cached_property
    def _rates_at_start(self) -> Array:
        matrices = linearise(self.model, self.starts, self.initially)[0].T
        return np.abs(np.linalg.eigvals(np.nan_to_num(matrices, posinf=0, neginf=0))).T

    @property
    def fastest_rate(self) -> float:
        return float(self._rates_at_start.max())

    @cached_property
    def typical_rate(self) -> float:
        """How fast the state turns over: the median over the cells of the second fastest rate at
        the start or the first equilibrium. The fastest is often a transient that steps outgrow."""
        if self.model.season:
            return 10 / float(np.median(self.season_lengths))
        rates = self._rates_at_start
        if not self.model.forced:
            settled = np.hypot(self.equilibria.real[:, 0], self.equilibria.imag[:, 0])
            rates = np.where(settled.max(axis=0) > 0, settled, rates)
        return float(np.median(np.sort(rates, axis=0)[-2:][0])) or float(rates.max()) or 1.0


def evaluation_seconds(expressions: Iterable[Expr]) -> float:
    """Roughly the time for a kernel to evaluate the expressions for one path."""
    listed = list(expressions)
    calls = {call for each in listed for call in _calls(each)}
    return 0.03e-9 * sum(measure(each)[0] for each in listed) + 1e-9 * len(calls)


def _calls(expression: Expr) -> set[Expr]:
    inner = {call for part in expression.args for call in _calls(part)}
    return inner | {expression} if expression.is_Function else inner


def step_seconds(model: Model) -> float:
    """Roughly the time for one adaptive step of one path."""
    return 3e-9 * len(model.variables) + 7 * evaluation_seconds(model.equations.values())


def round_up(value: float) -> float:
    """Round to 1, 2 or 5 times a power of ten, so that a default rarely moves when a sweep does.

    >>> round_up(0.034), round_up(200)
    (0.05, 200.0)
    """
    exponent = math.floor(math.log10(value))
    steps = (float(f"{digit}e{exponent}") for digit in (1, 2, 5, 10))
    return next(step for step in steps if step >= value * (1 - 1e-9))
