import os

import pytest


def unavailable(reason):
    """Skip the test; where the services were set up on purpose, fail it."""
    if os.environ.get("HPMP_REQUIRE_SERVICES"):
        pytest.fail(reason)
    pytest.skip(reason)
