from collections import Counter

import pytest

from zoo import MODELS, TESTED, WHOLE
from zoo.compare import SILENT, UNKNOWN, UNRESOLVED, cells


@pytest.mark.parametrize("name", TESTED)
def test_no_verdict_is_wrong_in_silence(name):
    assert not [f"{cell.kind}, {cell.note}" for cell in cells(name) if cell.score == SILENT]


@pytest.mark.skipif(not WHOLE, reason="ECOSWEEP_VALIDATE is not 1")
def test_nearly_all_of_many_cells_are_decided():
    verdicts = [cell for name in MODELS for cell in cells(name) if cell.kind != "long_run"]
    judged = [cell for cell in verdicts if cell.score != UNKNOWN]
    assert len(judged) >= max(5000, 0.97 * len(verdicts))
    assert sum(cell.kind != "regimes" for cell in judged) >= 3500
    unresolved = Counter(cell.model for cell in judged if cell.score == UNRESOLVED)
    assert unresolved.total() < 0.03 * len(judged), unresolved
