"""The model as its user wrote it, with the estimates put in."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import yaml

from ecosweep.kinds.fit.spec import FitSpec


def fitted_model(spec: FitSpec, values: Mapping[str, float]) -> str:
    """``values`` holds the estimates, and the cell's swept numbers."""
    assert spec.written_model
    model = {key: each for key, each in spec.written_model.items() if key != "warnings"}
    starts = {name: value for name, value in values.items() if name in model["variables"]}
    model["variables"] = model["variables"] | starts
    model["parameters"] = model["parameters"] | {n: values[n] for n in values if n not in starts}
    for key in model.keys() - {"description", "symbols", "labels"}:
        model[key] = _as_typed(model[key])
    kept = {key: each for key, each in model.items() if each or each is False}
    unit = f", and its unit is {spec.time_unit}" if spec.time_unit else ""
    origin = f"Fitted to {spec.data!r}. Its t = 0 is the data's {spec.start_time:.10g}{unit}."
    return f"# {origin}\n" + yaml.safe_dump(kept, sort_keys=False, allow_unicode=True, width=100)


def _as_typed(written: Any) -> Any:
    """A model keeps its numbers as text, which would be written in quotes."""
    if isinstance(written, Mapping):
        return {key: _as_typed(each) for key, each in written.items() if each != {}}
    if isinstance(written, list):
        return [*map(_as_typed, written)]
    for number in (int, float):
        with suppress(ValueError):
            if isinstance(written, str) and written[-1] in "0123456789" and "_" not in written:
                return number(written)
    return written
