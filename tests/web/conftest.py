import tempfile

import pytest

from tests.web.serving import Visitor, running


@pytest.fixture
def temporary_folder(tmp_path, monkeypatch):
    """In place of the system's, so that no test meets the folder of a real server."""
    folder = tmp_path / "temporary"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


@pytest.fixture
def server(temporary_folder):
    with running() as started:
        yield started


@pytest.fixture
def visitor(server):
    return Visitor(server.keys.address).enter()
