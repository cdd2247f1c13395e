import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# Tests run side by side, and a BLAS with threads of its own slows them all.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Kept between runs, since compiling takes longer than most tests, but apart from the user's cache.
os.environ.setdefault("ECOSWEEP_CACHE", str(Path(__file__).parents[1] / "build" / "kernels"))


@pytest.fixture(scope="session")
def reference_data():
    folder = os.environ.get("ECOSWEEP_REFERENCE_DATA")
    if not folder:
        pytest.skip("ECOSWEEP_REFERENCE_DATA does not name a folder of published test files")
    return Path(folder)
