import os
import shutil

import pytest
from filelock import FileLock
from projects import Project


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """A project that has been run once, for all of pytest's workers. Tests only read it."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    folder = shared / "finished project"
    with FileLock(shared / "finished.lock"):
        if not (folder / "results" / "report.html").exists():
            shutil.rmtree(folder, ignore_errors=True)
            Project.create(folder).run()
    return Project(folder)


@pytest.fixture
def project(finished, tmp_path):
    """A copy of it, with new modification times in no particular order."""
    copy = tmp_path / "my project"
    shutil.copytree(finished.folder, copy, copy_function=shutil.copyfile)
    return Project(copy)


@pytest.fixture
def fresh(tmp_path):
    return Project.create(tmp_path / "new project")
