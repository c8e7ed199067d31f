import pytest


@pytest.fixture
def cache_folder(tmp_path, monkeypatch):
    """An empty cache, for this process and for those that it starts."""
    monkeypatch.setenv("NAVCORE_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"
