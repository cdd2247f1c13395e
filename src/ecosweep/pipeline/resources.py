"""What a shard's job asks for. It follows from the spec, which a queued job can read too."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ecosweep.engine.region import Region

MOST_THREADS = 16
SECONDS_PER_THREAD = 300


@dataclass(frozen=True)
class Work:
    seconds: float = 0
    bytes: float = 0
    pieces: int = 1  # the most chunks that it can be cut into

    @classmethod
    def of(cls, spec: Mapping[str, Any] | None) -> "Work":
        if not spec:
            return cls()
        region, cost, study = Region.of(**spec["region"]), spec["cost"], spec["study"]
        lanes, replicates = cost["lane_cells"], len(region.replicates)
        seconds = cost["seconds"] * max(region.cells, lanes) * replicates / study["replicates"]
        pieces = max(region.cells // lanes, 1) * math.ceil(replicates / study["block"])
        return cls(seconds, cost["bytes"] * region.cells, pieces)

    def threads(self, spare: int | None = None) -> int:
        """On a cluster, or else of this many spare cores."""
        wanted = self.seconds / SECONDS_PER_THREAD if spare is None else min(spare, self.seconds)
        return max(min(math.ceil(wanted), self.pieces, MOST_THREADS), 1)

    def megabytes(self, threads: int, attempt: int) -> int:
        return round((700 + 100 * threads + 3e-6 * self.bytes) * 2 ** (attempt - 1))

    def minutes(self, threads: int, attempt: int) -> int:
        busiest = self.seconds * math.ceil(self.pieces / threads) / self.pieces
        return math.ceil((10 + 4 * busiest / 60) * 3 ** (attempt - 1))
