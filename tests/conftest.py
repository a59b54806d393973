import os
from pathlib import Path

import pytest

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"

# Set before any test runs, so that neither a test nor its subprocess can reach the real download host.
os.environ["GYM_PUZZLES_MIRROR"] = str(DATA / "mirror")
os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")


@pytest.fixture(scope="session")
def data():
    """The folder of public test data. Any test that loads a published set asks for it."""
    if not DATA.is_dir():
        reason = "the public test data is not in ../shared/data"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    return DATA
