"""Formulas as MathML, which browsers typeset with no script or font to fetch.

They are set as the user wrote them, term for term, and not as sympy would rearrange them.
"""

import ast
import re
from collections.abc import Iterator, Mapping
from itertools import pairwise

from markupsafe import Markup, escape

from ecosweep.symbols import split_symbol

_NAME = re.compile(r"[^\W\d]\w*")
EITHER, BOTH, RELATION, SUM, PRODUCT, POWER, ATOM = range(7)
_RELATIONS = {
    ast.Lt: "&lt;",
    ast.LtE: "≤",
    ast.Gt: "&gt;",
    ast.GtE: "≥",
    ast.Eq: "=",
    ast.NotEq: "≠",
}
_PAIRS = {"abs": "||", "floor": "⌊⌋", "ceil": "⌈⌉"}
_THIN = '<mspace width="0.12em"/>'


class Typesetter:
    def __init__(self, symbols: Mapping[str, str]) -> None:
        self._symbols = symbols

    def name(self, name: str) -> Markup:
        return Markup(f"<math>{self._name(name)}</math>")

    def derivative(self, name: str) -> Markup:
        d = '<mi mathvariant="normal">d</mi>'
        fraction = f"<mfrac><mrow>{d}{self._name(name)}</mrow><mrow>{d}<mi>t</mi></mrow></mfrac>"
        return Markup(f'<math displaystyle="true">{fraction}</math>')

    def formula(self, spaced: str) -> Markup:
        """``spaced`` has a space between tokens. Terms are set apart, so that a sum can wrap."""
        tokens = spaced.split()
        # Python's parser gives the tree; names are numbered because some, like lambda, are its own.
        source = " ".join(_for_python(tokens))
        try:
            node, terms = ast.parse(source, mode="eval").body, []
            while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
                sign = '<mo form="infix">%s</mo>' % ("+" if isinstance(node.op, ast.Add) else "−")
                terms.append(sign + self._within(node.right, tokens, PRODUCT))
                node = node.left
            terms.append(self._set(node, tokens)[0])
        except (RecursionError, SyntaxError, MemoryError):
            return Markup("<code>{}</code>").format(spaced)
        return Markup(
            "<wbr>".join(f'<math displaystyle="true">{term}</math>' for term in reversed(terms))
        )

    def _name(self, name: str) -> str:
        parts = split_symbol(self._symbols.get(name, name))
        base, below, above = (_word(part) for part in (parts.base, parts.below, parts.above))
        if parts.below and parts.above:
            return f"<msubsup>{base}{below}{above}</msubsup>"
        if parts.below or parts.above:
            return f"<msub>{base}{below}</msub>" if parts.below else f"<msup>{base}{above}</msup>"
        return base

    def _within(self, node: ast.expr, tokens: list[str], loosest: int) -> str:
        text, binding = self._set(node, tokens)
        return f"<mrow>{text}</mrow>" if binding >= loosest else _bracketed(text)

    def _set(self, node: ast.expr, tokens: list[str]) -> tuple[str, int]:
        """Return the markup and how tightly it binds."""
        match node:
            case ast.Name(id=number):
                return self._name(tokens[int(number[1:])]), ATOM
            case ast.Constant(value=float(value) | int(value)):
                short = f"{value:g}"
                mantissa, _, exponent = (
                    short if float(short) == value else f"{value:.15g}"
                ).partition("e")
                if not exponent:
                    return f"<mn>{mantissa}</mn>", ATOM
                power = f"<msup><mn>10</mn><mn>{str(int(exponent)).replace('-', '−')}</mn></msup>"
                return f"<mn>{mantissa}</mn><mo>×</mo>" * (mantissa != "1") + power, PRODUCT
            case ast.BoolOp(op=logic, values=parts):
                word, binding = ("and", BOTH) if isinstance(logic, ast.And) else ("or", EITHER)
                joined = _spaced(word).join(self._within(each, tokens, binding) for each in parts)
                return joined, binding
            case ast.Compare(left=left, ops=relations, comparators=others):
                links = (
                    f"<mo>{_RELATIONS[type(relation)]}</mo>{self._within(other, tokens, SUM)}"
                    for relation, other in zip(relations, others, strict=True)
                )
                return self._within(left, tokens, SUM) + "".join(links), RELATION
            case ast.UnaryOp(op=ast.Not(), operand=operand):
                return _spaced("not") + self._within(operand, tokens, SUM), RELATION
            case ast.Call() if _is_choice(node, tokens):
                return self._cases(node, tokens), PRODUCT
            case ast.UnaryOp(op=sign, operand=operand):
                return "<mo>−</mo>" * isinstance(sign, ast.USub) + self._within(
                    operand, tokens, PRODUCT
                ), SUM
            case ast.Call(func=ast.Name(id=number), args=arguments):
                name = tokens[int(number[1:])]
                inner = "<mo>,</mo>".join(self._within(each, tokens, EITHER) for each in arguments)
                forms = {word: _bracketed(inner, pair) for word, pair in _PAIRS.items()}
                forms["sqrt"] = f"<msqrt>{inner}</msqrt>"
                return forms.get(name, f"<mi>{escape(name)}</mi>{_bracketed(inner)}"), ATOM
            case ast.BinOp(left=left, op=operator, right=right):
                return self._binary(left, operator, right, tokens)
        raise SyntaxError

    def _cases(self, node: ast.expr, tokens: list[str]) -> str:
        rows = []
        while isinstance(node, ast.Call) and _is_choice(node, tokens):
            condition, value, node = node.args
            rows.append((value, _spaced("if") + self._within(condition, tokens, EITHER)))
        cells = (
            f"<mtr><mtd>{self._within(value, tokens, SUM)}</mtd><mtd>{when}</mtd></mtr>"
            for value, when in [*rows, (node, _spaced("otherwise"))]
        )
        return _bracketed(
            f'<mtable class="cases" displaystyle="true">{"".join(cells)}</mtable>', "{}"
        )

    def _binary(
        self, left: ast.expr, operator: ast.operator, right: ast.expr, tokens: list[str]
    ) -> tuple[str, int]:
        if isinstance(operator, ast.Div):
            return (
                "<mfrac>"
                + "".join(self._within(part, tokens, SUM) for part in (left, right))
                + "</mfrac>",
                PRODUCT,
            )
        if isinstance(operator, ast.Pow):
            return (
                "<msup>"
                + self._within(left, tokens, ATOM)
                + self._within(right, tokens, SUM)
                + "</msup>",
                POWER,
            )
        second = self._within(right, tokens, PRODUCT)
        if not isinstance(operator, ast.Mult):
            sign = "+" if isinstance(operator, ast.Add) else "−"
            return f"{self._within(left, tokens, SUM)}<mo>{sign}</mo>{second}", SUM
        first, binding = self._set(left, tokens)
        is_sum = isinstance(left, ast.BinOp) and isinstance(left.op, ast.Add | ast.Sub)
        # Side by side, two words or a trailing number would run together.
        runs_on = re.match(r"(<mrow>|<msup>)*(<mn>|<mi[^>]*>\w\w)", second) or re.search(
            r"\w\w</mi>(</mrow>)*$", first
        )
        joined = (
            (_bracketed(first) if is_sum else first) + ("<mo>·</mo>" if runs_on else _THIN) + second
        )
        return joined, PRODUCT if is_sum else min(binding, PRODUCT)


def _for_python(tokens: list[str]) -> Iterator[str]:
    """A word of logic is told from a name by where it stands."""
    after_operand = False
    for number, (token, following) in enumerate(pairwise([*tokens, ""])):
        is_name, opens = bool(_NAME.fullmatch(token)), following[:1].isalnum() or following == "("
        is_logic = token in ("and", "or") if after_operand else token == "not" and opens
        yield f"n{number}" if is_name and not is_logic else token.replace("^", "**")
        after_operand = not is_logic and (is_name or token == ")" or token[-1].isdigit())


def _is_choice(call: ast.Call, tokens: list[str]) -> bool:
    return isinstance(call.func, ast.Name) and tokens[int(call.func.id[1:])] in ("if", "ifelse")


def _spaced(word: str) -> str:
    return f"<mtext>&#160;{word}&#160;</mtext>"


def _word(text: str) -> str:
    tag = "mn" if text.isdigit() else "mi"
    return f"<{tag}>{escape('π' if text == 'pi' else text)}</{tag}>"


def _bracketed(inner: str, pair: str = "()") -> str:
    tall = "<mfrac>" in inner or "<mtable" in inner
    left, right = (
        f'<mo stretchy="{str(tall).lower()}" lspace="0" rspace="0">{side}</mo>' for side in pair
    )
    return f"<mrow>{left}{inner}{right}</mrow>"
