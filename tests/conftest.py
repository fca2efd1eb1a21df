import os
from pathlib import Path

import pytest
from hypothesis import settings

from console.processors import use_one_blas_thread

use_one_blas_thread()
os.environ["QT_QPA_PLATFORM"] = "offscreen"

settings.register_profile("seeded", derandomize=True, max_examples=50, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of reference data; a test that asks for it is skipped where there is none."""
    default = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("CROSSFIX_DATA", default))
    if not folder.is_dir():
        pytest.skip("no reference data: point CROSSFIX_DATA at it")
    return folder


@pytest.fixture(autouse=True)
def _own_home(tmp_path_factory, monkeypatch):
    """No test reads or writes the user's settings, sessions or log."""
    monkeypatch.setenv("CROSSFIX_HOME", str(tmp_path_factory.mktemp("home")))
