import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("quick")

RECORDINGS = os.environ.get("RASTOLAB_DATA")


@pytest.fixture(autouse=True)
def no_recordings_unless_asked(monkeypatch, tmp_path):
    """Keep tests away from the user's own downloads."""
    monkeypatch.setenv("RASTOLAB_DATA", str(tmp_path / "recordings"))


@pytest.fixture
def recordings(no_recordings_unless_asked, monkeypatch):
    """The folder of real recordings, made visible to the catalogue."""
    if not RECORDINGS:
        pytest.skip("RASTOLAB_DATA does not name a folder of recordings")
    folder = Path(RECORDINGS).resolve()
    monkeypatch.setenv("RASTOLAB_DATA", str(folder))
    return folder
