import pytest
from hypothesis import HealthCheck, settings

# Seeded, so that a failure comes back; and untimed, as speed belongs to the benchmarks.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    """No test meets a database or a setting of the person who runs it."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("REGISTRY_AUDIT_DB", raising=False)
    monkeypatch.setenv("COLUMNS", "80")
