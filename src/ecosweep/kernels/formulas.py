"""Writes the one part of a kernel that depends on the model: its formulas, as Python source.

No name from the model reaches the source. Variables become rows of ``x``, and whatever depends on
parameters alone becomes a row of ``p``, so one compiled kernel serves all values of them.
"""

from collections.abc import Mapping, Sequence

import sympy

from ecosweep.arrays import Array
from ecosweep.model.functions import TIME, Expr, name_of
from ecosweep.model.model import Model, names_in
from ecosweep.model.program import Operand, Program, evaluate

_HEADER = """\
from math import inf, nan

from ecosweep.kernels.compiler import inlined
from ecosweep.kernels.lanes import fma, full, rows_of, sqrt, stack, store, where
from ecosweep.kernels.vecmath import above, atan, blend, choose, cos, cosh, exp, expm1, factorial
from ecosweep.kernels.vecmath import floor, is_zero, log, log10, mod, power, sin, sinh, step, tanh
"""
_TEMPLATES = {
    "+": "{0} + {1}",
    "-": "{0} - {1}",
    "*": "{0} * {1}",
    "/": "{0} / {1}",
    "negate": "-{0}",
    "fma": "fma({0}, {1}, {2})",
    "defined_or": "where({0} == {0}, {0}, {1})",
    "min": "where(({0} < {1}) | ({0} != {0}), {0}, {1})",
    "max": "where(({0} > {1}) | ({0} != {0}), {0}, {1})",
}
# NumPy rounds these as every CPU does. The others are left to the kernel's own functions.
_REPRODUCIBLE = {"abs", "min", "max", "sqrt", "choose", "step", "above", "is_zero", "floor", "mod"}


def input_rows(name: str, count: int) -> list[Expr]:
    return [sympy.Symbol(f"@{name}{row:03}") for row in range(count)]


class Formulas:
    def __init__(
        self, model: Model, state: Sequence[Expr], modes: Sequence[Expr] = (), /, **settings: float
    ) -> None:
        """``state`` names the rows of ``x``, and ``modes`` the first rows of ``p``, which the loop
        fills in. Each of ``settings`` becomes a constant."""
        self._modes = list(modes)
        self._parameters = set(model.parameters)
        self._state = list(state)
        self._settings = settings
        self._constants: dict[Expr, Expr] = {}
        self._functions: list[tuple[str, Program, dict[str, list[Expr]], Sequence[int]]] = []

    def add(self, name: str, expressions: Sequence[Expr], **inputs: Sequence[Expr]) -> None:
        """Add ``name(x, t, p, *inputs)``, which returns the expressions as rows."""
        extra = {argument: list(symbols) for argument, symbols in inputs.items()}
        self._functions.append((name, self._lower(expressions), extra, ()))

    def add_sparse(self, name: str, expressions: Sequence[Expr]) -> None:
        """Add ``name(x, t, p, out)``, which stores in ``out`` the rows that are not zero."""
        rows = [row for row, expression in enumerate(expressions) if expression != 0] or [0]
        self._functions.append((name, self._lower([expressions[row] for row in rows]), {}, rows))

    def setting(self, name: str) -> int:
        return int(self._settings[name])

    def constants(self, values: Mapping[str, Array]) -> Array:
        """Return the rows of ``p`` for the parameters' values, with shape (rows, cells)."""
        return evaluate(self.constant_expressions, values)

    @property
    def constant_expressions(self) -> list[Expr]:
        return [0] * len(self._modes) + (list(self._constants) or [0])

    def text(self, **more_settings: float) -> str:
        rows = len(self._modes) + max(len(self._constants), 1)
        settings = self._settings | more_settings | {"MODES": len(self._modes), "CONSTANTS": rows}
        assignments = "".join(f"{name} = {value!r}\n" for name, value in settings.items())
        return "\n\n".join([_HEADER, assignments, *(self._write(*f) for f in self._functions)])

    def _lower(self, expressions: Sequence[Expr]) -> Program:
        hoisted = [self._hoist(sympy.S(expression)) for expression in expressions]
        return Program(hoisted, set(self._constants.values()))

    def _is_constant(self, expression: Expr) -> bool:
        calls = [call for call in expression.atoms(sympy.Function) if call.free_symbols]
        reproducible = all(name_of(call) in _REPRODUCIBLE for call in calls)
        return reproducible and names_in([expression]) <= self._parameters

    def _hoist(self, expression: Expr) -> Expr:
        if expression.is_Rational:
            return expression
        if self._is_constant(expression):
            return self._constants.setdefault(
                expression, sympy.Symbol(f"@{len(self._constants):04}")
            )
        if not expression.args:
            return expression
        parts = list(expression.args)
        if expression.is_Add or expression.is_Mul:
            constant = [part for part in parts if self._is_constant(part)]
            parts = [expression.func(*constant), *(p for p in parts if p not in constant)]
        return expression.func(*map(self._hoist, parts))

    def _write(
        self, name: str, program: Program, extra: dict[str, list[Expr]], rows: Sequence[int]
    ) -> str:
        constants = list(self._constants.values()) or [sympy.Symbol("@unused")]
        inputs = {"x": self._state, "p": [*self._modes, *constants], **extra}
        local = {TIME.name: "t"}
        body = []
        for argument, symbols in inputs.items():
            names = {symbol.name: f"{argument}{row}" for row, symbol in enumerate(symbols)}
            local |= names
            if names:
                body.append(f"({', '.join(names.values())},) = rows_of({argument})")

        def spell(operand: Operand) -> str:
            if isinstance(operand, float):
                return f"full({operand!r}, 1)"
            return f"_{operand}" if isinstance(operand, int) else local[operand]

        for index, (operation, operands) in enumerate(program.steps):
            call = f"{operation}({', '.join(['{}'] * len(operands))})"
            body.append(
                f"_{index} = {_TEMPLATES.get(operation, call).format(*map(spell, operands))}"
            )
        outputs = [spell(output) for output in program.outputs]
        if rows:
            body += [f"store(out, {row}, {v})" for row, v in zip(rows, outputs, strict=True)]
        else:
            body.append(f"return stack(({', '.join(outputs)},))")
        arguments = ", ".join(["x", "t", "p", *extra, *(["out"] if rows else [])])
        return f"@inlined\ndef {name}({arguments}):\n" + "".join(f"    {line}\n" for line in body)
