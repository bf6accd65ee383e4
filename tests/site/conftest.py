import os
import shutil
from importlib.util import find_spec

import pytest

from grader.errors import LabgradeError
from grader.site import downloads


@pytest.fixture(scope="session")
def downloaded():
    """Fills the user's cache, so that builds in the tests need no network."""
    try:
        downloads.pyodide(print), downloads.msgspec(print)
    except LabgradeError as error:
        if os.environ.get("CI"):
            raise
        pytest.skip(str(error))


@pytest.fixture(scope="session", autouse=True)
def browser_is_there_in_ci():
    if os.environ.get("CI"):
        assert shutil.which("chromium") and find_spec("playwright"), "CI must run the page's tests"
