import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A shell's background job ignores SIGINT, and so would every program that a test interrupts.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def shared_data():
    """The public benchmark files, which belong to their authors and lie beside the project."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public benchmark files are not in ../shared/data")
    return folder


@pytest.fixture
def lab(tmp_path, monkeypatch):
    from lab import Lab

    folder = tmp_path / "Zoë's lab"
    folder.mkdir()
    monkeypatch.chdir(folder)
    return Lab(folder)
