import fcntl
import os
import shutil

import pytest

from tests.support.project import LEAN, SMALL, Project


def _shared(tmp_path_factory, name, config):
    """A finished study, made once for all of pytest-xdist's workers."""
    base = tmp_path_factory.getbasetemp()
    base = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    project = Project(base / name)
    with (base / f"{name}.lock").open("w") as lock:
        fcntl.lockf(lock, fcntl.LOCK_EX)
        if not (project.results / "manifest.json").exists():
            shutil.rmtree(project.folder)
            Project(project.folder).write_small_inputs().run(config)
    return project


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """Every model, with validation. Tests change only copies of it."""
    return _shared(tmp_path_factory, "finished", SMALL)


@pytest.fixture(scope="session")
def lean(tmp_path_factory):
    """HPMP alone, for tests that must run a whole study again."""
    return _shared(tmp_path_factory, "lean", LEAN)


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path / "project")
