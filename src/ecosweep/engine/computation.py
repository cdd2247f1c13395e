"""Work that grows with a study, and so runs in sharded jobs."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeAlias

from ecosweep.arrays import Arrays
from ecosweep.engine.cells import columns
from ecosweep.engine.points import values_at
from ecosweep.engine.reducers import Declared
from ecosweep.engine.region import Region
from ecosweep.engine.study import Cost, SpecT, Study, Sweep

# Takes a column for each swept name, and a range of replicates.
Compute: TypeAlias = Callable[[Study[SpecT], Arrays, range], Arrays]


@dataclass(frozen=True)
class Computation(Generic[SpecT]):
    module: str  # in the kind's package; it and what it imports are part of a shard's key
    spec: type[SpecT]
    arrays: Declared
    load: Callable[[], Compute[SpecT]]
    # Whether it waits for the study's own computation, on the same grid. Each cell then comes with
    # that one's arrays, merged over all replicates, under their names with an @ in front.
    follows: bool = False

    def __call__(
        self, study: Study[SpecT], region: Region, earlier: Arrays | None = None
    ) -> Arrays:
        cells = columns(region) | {f"@{name}": array for name, array in (earlier or {}).items()}
        # A computation may know the names that vary, but no value beyond its own cells.
        sweep: Sweep = {name: values[:1] for name, values in region.axes.items()}
        if design := study.design:  # to it, a design is a sweep of the same values
            cells |= values_at(design, study.inputs, cells.pop(design.dimension))
            del sweep[design.dimension]
            sweep |= {name: cells[name][:1].tolist() for name in design.names}
        study = replace(study, sweep=sweep, design=None)
        arrays = self.load()(study, cells, region.replicates)
        for name, array in arrays.items():
            if len(array) != region.cells or array.ndim != 1 + len(self.arrays[name].dims):
                raise TypeError(f"{name} has the shape {array.shape}, which is not as declared")
        return arrays


@dataclass(frozen=True)
class Task:
    """A computation over a grid of its own, which ``study`` holds with the computation's spec."""

    computation: Computation[Any]
    study: Study[Any]
    cost: Cost
    labels: dict[str, str] = field(default_factory=dict)  # of the variant that it is for
