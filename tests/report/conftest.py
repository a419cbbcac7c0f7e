import pytest

from tests.report.phased_study import phased
from tests.support.browser import PHONE, opened


@pytest.fixture(scope="session")
def phased_html(tmp_path_factory):
    return phased(tmp_path_factory.mktemp("phased")).html()


@pytest.fixture
def page(phased_html, tmp_path):
    with opened(phased_html, tmp_path) as page:
        yield page


@pytest.fixture
def phone(phased_html, tmp_path):
    with opened(phased_html, tmp_path, **PHONE) as page:
        yield page
