"""A kind of study: all that the rest of ecosweep knows of it. See docs/architecture.md."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeAlias, TypeVar

from ecosweep.arrays import Array
from ecosweep.engine.computation import Computation
from ecosweep.engine.outputs import Outputs, Rows
from ecosweep.engine.pieces import Pieces
from ecosweep.engine.region import Region
from ecosweep.engine.spec import Spec
from ecosweep.engine.study import SpecT, Study
from ecosweep.model.features import Feature

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from xarray import Dataset

    from ecosweep.engine.planning import Draft, Planned
    from ecosweep.engine.settings import StudySettings
    from ecosweep.engine.tables import Tables

SettingsT = TypeVar("SettingsT", bound="StudySettings")


@dataclass(frozen=True)
class Planner(Generic[SettingsT, SpecT]):
    settings: type[SettingsT]
    plan: Callable[[SettingsT, Draft], Planned[SpecT]]


@dataclass(frozen=True)
class Drawing:
    name: str
    figure: Figure
    caption: str


# Coordinates come first, then the arrays region by region. Text becomes an attribute.
Gathered: TypeAlias = Iterator[tuple[Region, Mapping[str, Array | str]] | Rows]
Gather: TypeAlias = Callable[[Study[SpecT], Pieces], Gathered]
Analyse: TypeAlias = Callable[[Study[SpecT], "Dataset"], "Tables"]
Export: TypeAlias = Callable[[Study[SpecT], "Dataset"], dict[str, str]]
Plot: TypeAlias = Callable[[Study[SpecT], "Dataset", "Tables"], Iterator[Drawing]]
# From a figure's `View` and a cell to its `Path`, at enough times for a smooth curve.
PathOf: TypeAlias = Callable[[Any, dict[str, Any]], Any]


@dataclass(frozen=True, kw_only=True)
class Kind(Generic[SettingsT, SpecT]):
    """Each stage is given as a function that imports it from the module of the same name in
    ``package``, so that a job loads only its own."""

    package: str
    accepts: Feature
    outputs: Outputs
    plan: Callable[[], Planner[SettingsT, SpecT]]
    compute: Computation[SpecT]
    further: tuple[Computation[Any], ...] = ()  # over other grids than the study's own
    gather: Callable[[], Gather[SpecT]]
    analyse: Callable[[], Analyse[SpecT]]
    export: Callable[[], Export[SpecT]] | None = None  # from `analyse` too; see `Outputs.files`
    plot: Callable[[], Plot[SpecT]]
    path_of: Callable[[], PathOf] | None = None  # from a module that `plot` imports

    @property
    def name(self) -> str:
        return self.package.rpartition(".")[2]

    @property
    def computations(self) -> dict[str, Computation[Any]]:
        return {each.module: each for each in (self.compute, *self.further)}

    def computation_for(self, spec: Spec) -> Computation[Any]:
        return next(each for each in self.computations.values() if each.spec is type(spec))


AnyKind: TypeAlias = Kind[Any, Any]
