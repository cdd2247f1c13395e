"""How a name is typeset, in figures and in the report alike."""

import re
import unicodedata
from dataclasses import dataclass

_PARTS = re.compile(r"([^_^]+?)(?:_([^^]+)|(\d+))?(?:\^(.+))?")


@dataclass(frozen=True)
class Symbol:
    base: str
    below: str = ""
    above: str = ""


def split_symbol(name: str) -> Symbol:
    """
    >>> split_symbol("gamma_p"), split_symbol("k1").below, split_symbol("prey_birth").base
    (Symbol(base='γ', below='p', above=''), '1', 'prey birth')
    """
    parts = _PARTS.fullmatch(name)
    if not parts:
        return Symbol(name)
    base, below = _greek(parts[1]), parts[2] or parts[3] or ""
    if len(base) > 2 and len(below) > 1 and not below.isdigit():
        return Symbol(name.replace("_", " "))
    return Symbol(base, ",".join(map(_greek, below.split("_"))), parts[4] or "")


def _greek(word: str) -> str:
    if not (word.islower() or word.istitle()):
        return word
    case = "SMALL" if word.islower() else "CAPITAL"
    try:
        return unicodedata.lookup(f"GREEK {case} LETTER {word.upper().replace('LAMBDA', 'LAMDA')}")
    except KeyError:
        return word
