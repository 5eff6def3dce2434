import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=30, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder that holds the real data (`data/`) and its right answers (`expected/`)."""
    folder = os.environ.get("MIGRATION_STUDIO_DATA")
    if not folder or not (Path(folder) / "data").is_dir():
        pytest.skip("needs the real data: set MIGRATION_STUDIO_DATA")
    return Path(folder).resolve()


def pytest_collection_finish():
    """Or every full collection would go through all that the tests import."""
    gc.freeze()
    gc.set_threshold(20_000)
