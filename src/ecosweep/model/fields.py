"""The pydantic types that models and configs are checked with, and their errors put into words."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, TypeVar

import pydantic
from pydantic import BeforeValidator, Field, WithJsonSchema

from ecosweep.errors import InputError, suggest
from ecosweep.limits import check_limit
from ecosweep.model.expressions import NAME, normal_name, parse
from ecosweep.model.functions import to_float


def worded(function: Any) -> BeforeValidator:
    """Let pydantic add the place to an ``InputError``."""

    def validate(value: Any) -> Any:
        try:
            return function(value)
        except InputError as error:
            raise ValueError(error) from None

    return BeforeValidator(validate)


def _expression(value: Any) -> str:
    if value is None:
        raise InputError("is empty. Give a value; inside {...}, quote one that holds a comma.")
    if isinstance(value, bool | Mapping | list | tuple):
        raise InputError(f"must be a number or an expression, not {_shown(value)}.")
    text = str(value)
    check_limit("characters in an expression", len(text), "Split it into definitions.")
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError("must be finite. Give a number below 1e308.")
    return text


def as_number(value: Any) -> float:
    """Read a number, which may be spelt as arithmetic such as 1/3 or 2*pi."""
    if isinstance(value, float) and math.isfinite(value):
        return float(value)
    return to_float(parse(_expression(value), {}))


def _whole(value: Any) -> int:
    if isinstance(value, int) and not isinstance(value, bool):
        return value
    number = as_number(value)
    if not number.is_integer():
        raise InputError(f"must be a whole number, not {number:g}.")
    return int(number)


def _name(value: Any) -> str:
    name = normal_name(str(value))
    if name.endswith(("/dt", "'")):
        raise InputError("is not a name. Write the variable alone, as in `X: r*X`.")
    if name[:1].isdigit() or name.endswith(")"):
        raise InputError("is not a name. If a comma split a value, quote it or use a point.")
    if not NAME.fullmatch(name) or len(name) > 100:
        raise InputError("is not a name. Use letters, digits and _, starting with a letter.")
    return name


def _text(value: Any) -> Any:
    return str(value) if isinstance(value, int | float) else value


_NUMBER_OR_TEXT = WithJsonSchema({"type": ["number", "string"]})

Name = Annotated[str, worded(_name)]
Text = Annotated[str, worded(_text)]
Expression = Annotated[str, worded(_expression), _NUMBER_OR_TEXT]
Number = Annotated[float, worded(as_number), _NUMBER_OR_TEXT]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Whole = Annotated[int, worded(_whole), _NUMBER_OR_TEXT]
Count = Annotated[Whole, Field(ge=1)]
Expressions = dict[Name, Expression]


class Section(pydantic.BaseModel):
    """A mapping with fixed keys. An unknown key is an error; an empty one takes its default."""

    model_config = pydantic.ConfigDict(
        extra="forbid", frozen=True, use_attribute_docstrings=True, defer_build=True
    )

    @pydantic.model_validator(mode="before")
    @classmethod
    def _known_keys_only(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in given:
            if key not in known:
                raise ValueError(InputError(f"is not a known key. {suggest(key, known)}", key))
        return {key: value for key, value in given.items() if value is not None}


SectionType = TypeVar("SectionType", bound=Section)


def validated(section: type[SectionType], given: Any) -> SectionType:
    """Check ``given`` against a section, and raise its first fault as an ``InputError``."""
    try:
        return section.model_validate(given)
    except pydantic.ValidationError as faults:
        fault = faults.errors()[0]
    keys = [key for key in fault["loc"] if key != "[key]"]
    cause = fault.get("ctx", {}).get("error")
    if cause and cause.args and isinstance(inner := cause.args[0], InputError):
        raise InputError(inner.problem, *keys, *inner.keys)
    raise InputError(_problem(fault, section), *keys)


def _problem(fault: Any, section: type[Section]) -> str:
    kind, value = fault["type"], fault["input"]
    if kind == "missing":
        field = section.model_fields.get(fault["loc"][0]) if len(fault["loc"]) == 1 else None
        return f"is missing. Add it. {field.description if field else ''}".strip()
    if kind == "literal_error":
        choices = fault["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        return f"{_shown(value)} is not a choice. {suggest(value, choices)}"
    if kind in ("model_type", "dict_type"):
        return f"must be a mapping such as {{name: value}}, not {_shown(value)}."
    if kind == "too_short":
        fewest = fault["ctx"]["min_length"]
        return f"needs at least {fewest} {'entry' if fewest == 1 else 'entries'}. Add more."
    if kind == "too_long":
        return f"takes at most {fault['ctx']['max_length']} entries. Remove the others."
    if kind == "list_type":
        return f"must be a list in square brackets, not {_shown(value)}."
    wanted = fault["msg"].replace("Input should", "must").replace("a valid ", "a ")
    wanted = wanted.replace("greater than or equal to", "at least")
    return f"{wanted}, not {_shown(value)}."


def _shown(value: Any) -> str:
    if isinstance(value, Mapping | list | tuple):
        return "a mapping" if isinstance(value, Mapping) else "a list"
    return "nothing" if value is None else repr(value)[:70]
