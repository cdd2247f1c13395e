import re
from xml.etree import ElementTree

import pytest

from ecosweep.report.mathml import Typesetter


def as_read(spaced, symbols=None):
    """Flatten the markup to text, with the parts of fractions and scripts in braces."""

    def text(node):
        parts = [text(child) for child in node]
        signs = {"mfrac": "/", "msup": "^", "msub": "_"}
        if node.tag in signs:
            return signs[node.tag].join(f"{{{part}}}" if len(part) > 1 else part for part in parts)
        return (node.text or "") + "".join(parts)

    markup = re.sub("<wbr>", "", str(Typesetter(symbols or {}).formula(spaced)))
    return text(ElementTree.fromstring(f"<p>{markup}</p>"))


@pytest.mark.parametrize(
    ("spaced", "expected"),
    [
        ("r * N * ( 1 - N / K )", "rN(1−N/K)"),
        ("a - ( b - c )", "a−(b−c)"),
        ("- ( a + b ) * c", "−(a+b)c"),
        ("( a + b ) / ( c * d )", "{a+b}/{cd}"),
        ("( - a ) ^ 2 - ( a * b ) ^ n", "{(−a)}^2−{(ab)}^n"),
        ("a * - b", "a(−b)"),
        ("lambda * gamma_p * 2", "λγ_p·2"),
        ("prey * food", "prey·food"),
        ("5e+20 * exp ( - s )", "5×{10}^{20}·exp(−s)"),
        ("if ( N > T , q , 0 )", "{q if N>T0 otherwise }"),
        ("ifelse ( a , 1 , if ( b , 2 , 3 ) )", "{1 if a2 if b3 otherwise }"),
        ("( a <= b or c != 1 ) and not d == 2", "(a≤b or c≠1) and  not (d=2)"),
        ("q * ( 1 < N < 2 )", "q(1<N<2)"),
        ("floor ( t ) + and * or", "⌊t⌋+and·or"),
    ],
)
def test_a_formula_keeps_its_order_and_its_meaning(spaced, expected):
    assert as_read(spaced).replace("\xa0", " ") == expected


def test_a_symbol_cannot_carry_markup():
    assert "<script" not in Typesetter({"a": "<script>"}).formula("a + 1")
