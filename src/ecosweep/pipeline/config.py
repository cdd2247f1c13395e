"""The top level of a config."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from ecosweep.engine.plot_settings import SharedPlotSettings
from ecosweep.errors import InputError, located
from ecosweep.limits import check_limit
from ecosweep.model.fields import Count, Positive, Section, Text, Whole, validated
from ecosweep.pipeline.layers import ConfigLayers
from ecosweep.reading.yaml_text import read_yaml

STUDY_NAME = re.compile(r"\w(?:[\w .+=-]{0,78}[\w+])?")
TAKEN_NAMES = {"shards", "report.html", "claims.csv", "readme.md"}


class DaskSettings(Section):
    scheduler: Text
    """The address of a running `dask.distributed` scheduler, such as tcp://10.0.0.1:8786."""
    timeout: Positive = 10
    """Seconds to wait for it to answer. Its first worker is given six times as long."""


class Config(Section):
    title: Text = "Parameter studies"
    """The heading of the report."""
    seed: Annotated[Whole, Field(ge=0)] = 0
    """Decides every random number."""
    results: Text = Field("results", min_length=1)
    """The output folder, relative to the working directory."""
    studies: dict[Text, Any] = Field(min_length=1)
    """Each study under its name, which is also its folder's."""
    claims: Any = None
    """A list of claims, or the path of a YAML file that holds one."""
    plot: SharedPlotSettings | None = None
    """The style and formats of every study's figures. A study's own are laid over them."""
    style: Text | None = None
    """Short for `plot.style`."""
    shards: Count | None = None
    """How many jobs each study's outstanding work is split into. It changes no number."""
    dask: DaskSettings | None = None
    """Sends the work of each job to a dask cluster. It changes no number."""


@dataclass(frozen=True)
class LoadedConfig:
    config: Config
    origins: dict[tuple[str, ...], Path]  # the file that last gave a key, or a study's key
    default_folder: Path

    def origin(self, *keys: str) -> Path | None:
        known = (self.origins.get(keys[:length]) for length in range(len(keys), -1, -1))
        return next(filter(None, known), None)

    def folder(self, *keys: str) -> Path:
        """Return what a path under these keys is relative to."""
        origin = self.origin(*keys)
        return origin.parent if origin else self.default_folder


def load_config(layers: ConfigLayers) -> LoadedConfig:
    merged: dict[str, Any] = {}
    origins: dict[tuple[str, ...], Path] = {}
    for file in layers.files:
        content = read_yaml(file)
        if not isinstance(content, dict):
            problem = "is empty" if content is None else "is not a mapping"
            raise InputError(f"{problem}. A config starts with `studies:`.", file=file)
        merged = _merged(merged, content)
        origins |= dict.fromkeys(_key_paths(content, depth=3), file)
    given = _merged(merged, layers.overrides)
    try:
        config = validated(Config, given)
        check_limit("shards", config.shards or 1, "Use fewer.", "shards")
        if config.style and config.plot and config.plot.style:
            raise InputError("is given under `plot` too. Remove one.", "style")
        with located("studies"):
            _check_names(list(config.studies))
    except InputError as error:
        error.file = origins.get(tuple(map(str, error.keys[:1])), origins.get(()))
        if error.keys[:1] in [(key,) for key in layers.overrides]:
            error.file = Path("--config")
        raise
    return LoadedConfig(config, origins, layers.folder)


def _merged(base: Mapping[str, Any], update: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in update.items():
        both = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping)
        merged[key] = _merged(merged[key], value) if both else value
    return merged


def _key_paths(content: Any, depth: int) -> list[tuple[str, ...]]:
    if not depth or not isinstance(content, dict):
        return [()]
    return [(), *((key, *rest) for key in content for rest in _key_paths(content[key], depth - 1))]


def _check_names(names: list[str]) -> None:
    seen: dict[str, str] = {}
    for name in names:
        if not STUDY_NAME.fullmatch(name) or len(name.encode()) > 160:
            remedy = "Use up to 80 letters, digits, spaces and _ . + = -, starting with a letter."
            raise InputError(f"cannot be a folder's name. {remedy}", name)
        if name.lower() in TAKEN_NAMES:
            raise InputError(f"is taken by the results folder. Rename it, say to my_{name}.", name)
        if seen.setdefault(name.lower(), name) != name:
            problem = f"would share a folder with {seen[name.lower()]!r} on some disks."
            raise InputError(f"{problem} Rename one.", name)
