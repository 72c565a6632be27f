import os
from pathlib import Path

import pytest
from benches import short_configuration
from hypothesis import settings

from virialab.measuring.running import run_campaign

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
os.environ["WAKEPY_FAKE_SUCCESS"] = "1"  # the tests leave the desktop's power management alone


@pytest.fixture(scope="session")
def shared_data():
    """Other people's data, which the project may not copy."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("../shared/data is absent")
    return folder


@pytest.fixture(scope="session")
def short_run(tmp_path_factory):
    """A finished, unanalysed run of two pure gases and two mixtures. Read it; never change it."""
    run = tmp_path_factory.mktemp("short") / "run"
    run_campaign(short_configuration(), run)
    return run


@pytest.fixture(scope="session")
def lab(tmp_path_factory):
    """The tiny laboratory in which every setting is changed."""
    from setting_lab import Lab

    return Lab(tmp_path_factory.mktemp("settings"))


@pytest.fixture(scope="session")
def pinned_runs(tmp_path_factory):
    """Where the pinned campaigns are run. VIRIALAB_RUNS names a folder that keeps them, to try only the analysis."""
    return Path(os.environ.get("VIRIALAB_RUNS") or tmp_path_factory.mktemp("pinned"))
