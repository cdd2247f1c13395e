import re
import tomllib
from pathlib import Path

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = PROJECT["optional-dependencies"]
CONDA_NAMES = {
    "dask": "dask-core",
    "matplotlib": "matplotlib-base",
    "snakemake": "snakemake-minimal",
}


def test_the_conda_environment_lists_what_pyproject_does():
    needed = map(Requirement, [*PROJECT["dependencies"], *EXTRAS["slurm"], *EXTRAS["sbml"]])
    expected = {f"{CONDA_NAMES.get(each.name, each.name)} {each.specifier}" for each in needed}
    listed = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert set(listed) == expected | {f"python {PROJECT['requires-python']}", "pip"}


def test_every_dependency_is_pinned_within_its_bounds():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    pins = [re.fullmatch(r"([\w.-]+)==([\w.]+)", line) for line in lines if line[0] != "#"]
    assert all(pins), "a constraint is a name and a version, and never a URL"
    versions = {canonicalize_name(pin[1]): pin[2] for pin in pins}
    for needed in map(Requirement, [*PROJECT["dependencies"], *EXTRAS["test"]]):
        if needed.name != PROJECT["name"]:
            assert versions[canonicalize_name(needed.name)] in needed.specifier
