"""What a release stored still opens, and its config still gives the same results."""

import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from running import run

from ecosweep.pipeline.plan import Sources, load_plan
from ecosweep.reading.yaml_text import read_yaml
from ecosweep.studies import KINDS

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/config.yaml"))
STUDIES = [
    pytest.param(release, name, id=f"{release.name}-{name}")
    for release in RELEASES
    for name in read_yaml(release / "config.yaml")["studies"]
]


def test_every_kind_has_a_stored_result():
    assert set(KINDS) <= {study.values[1] for study in STUDIES}


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_the_config_is_still_valid(release, tmp_path):
    plan = load_plan(Sources((release / "config.yaml",), {"results": str(tmp_path)}), save=False)
    assert list(plan.studies) == list(read_yaml(release / "config.yaml")["studies"])


@pytest.mark.parametrize(("release", "name"), STUDIES)
def test_a_stored_result_opens_and_is_made_again(release, name, tmp_path, monkeypatch):
    with zipfile.ZipFile(release / "results.zip") as archive:
        archive.extractall(tmp_path)
    stored = xr.open_zarr(tmp_path / name / "data.zarr").load()
    assert stored.attrs["format_version"] == 1

    monkeypatch.chdir(release)
    config = read_yaml(release / "config.yaml")
    data, tables = run(seed=config["seed"], **config["studies"][name])
    assert set(stored.attrs) <= set(data.attrs)
    for key, array in stored.variables.items():
        assert data[key].dims == array.dims
        assert (
            data[key]
            .attrs.get("flag_meanings", "")
            .startswith(array.attrs.get("flag_meanings", ""))
        )
        if array.dtype.kind == "f":
            # Fits and eigenvalues come from LAPACK, whose last digits vary between machines.
            np.testing.assert_allclose(data[key], array, rtol=1e-4, atol=1e-9, err_msg=key)
        else:
            np.testing.assert_array_equal(data[key], array, err_msg=key)
    for file in (tmp_path / name).glob("*.csv"):
        table = pd.read_csv(file)
        assert set(table) <= set(tables[file.stem])
        assert len(table) == len(tables[file.stem])
