"""What a config is put together from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ecosweep.bundle import DEFAULT_CONFIG
from ecosweep.reading.yaml_text import read_yaml


@dataclass(frozen=True)
class ConfigLayers:
    """Config files, the later overriding the earlier, and values that override them all."""

    files: tuple[Path, ...]
    overrides: Mapping[str, Any]
    folder: Path = Path()  # what paths among the overrides are relative to

    @classmethod
    def of(
        cls, files: Sequence[Path], overrides: Mapping[str, Any], folder: Path = Path()
    ) -> ConfigLayers:
        """Put the default config underneath, if nothing else gives any studies."""
        contents = [*map(read_yaml, files), overrides]
        complete = any(isinstance(layer, Mapping) and "studies" in layer for layer in contents)
        return cls((*files,) if complete else (DEFAULT_CONFIG, *files), overrides, folder)
