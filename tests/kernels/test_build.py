"""The cache of compiled kernels can cost time, and nothing else."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from ecosweep.kernels.build import Kernel

SOURCE = """
from ecosweep.kernels.compiler import compiled

@compiled
def model(result):
    result[0] = {}
"""


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("ECOSWEEP_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def call(value=7):
    """Return a new kernel's result, and whether it had to be compiled."""
    function, result = Kernel("model", SOURCE.format(value)), np.zeros(1)
    function(result)
    return result[0], bool(function._function.stats.cache_misses)


def test_a_kernel_is_compiled_once_for_each_source():
    assert [call(7), call(7), call(8), call(7)] == [(7, True), (7, False), (8, True), (7, False)]


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc", "model.py"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda _: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:-200] + bytes(100) + data[-100:] if len(data) > 200 else b"7",
    ],
    ids=["emptied", "truncated", "overwritten"],
)
def test_a_damaged_entry_is_mended(cache, pattern, damage):
    call()
    (file,) = cache.rglob(pattern)
    file.write_bytes(damage(file.read_bytes()))
    assert [call(), call()] == [(7, True), (7, False)]


def test_a_cache_that_cannot_be_made_is_done_without(cache):
    cache.write_text("a file in the way")
    assert call(9)[0] == 9


@pytest.mark.skipif(os.geteuid() == 0, reason="root can write anywhere")
def test_a_read_only_cache_is_done_without(cache):
    cache.mkdir(mode=0o500)
    assert call(10)[0] == 10
    assert not list(cache.iterdir())


def test_threads_share_one_kernel():
    function, results = Kernel("model", SOURCE.format(7)), np.zeros((8, 1))
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(function, results))
    assert (results == 7).all()


def test_of_jobs_that_start_together_one_compiles():
    jobs = [subprocess.Popen([sys.executable, __file__], stdout=subprocess.PIPE) for _ in range(3)]
    printed = sorted(job.communicate()[0].decode().strip() for job in jobs)
    assert printed == ["7.0 False", "7.0 False", "7.0 True"]


if __name__ == "__main__":
    print(*call())
