import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """Where the reference data is known to be there, a test of it that is skipped fails."""
    report = yield
    is_required = os.environ.get("HPMP_REQUIRE_REFERENCE_DATA")
    if is_required and report.skipped and "reference_data" in item.fixturenames:
        report.outcome, report.longrepr = "failed", report.longrepr[-1]
    return report


@pytest.fixture(scope="session")
def reference_data():
    """The folder of real public files, which the project does not ship."""
    folder = Path(os.environ.get("HPMP_REFERENCE_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip(f"no reference data at {folder}: set HPMP_REFERENCE_DATA")
    return folder.resolve()


@pytest.fixture(scope="session")
def reference_cases(reference_data):
    """Small inputs with their right answers, beside the reference data."""
    folder = reference_data.parent / "cases"
    if not folder.is_dir():
        pytest.skip(f"no reference cases at {folder}")
    return folder
