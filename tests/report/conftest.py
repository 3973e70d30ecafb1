import logging

import pytest


@pytest.fixture(autouse=True)
def _no_rendering_warnings(caplog):
    """WeasyPrint only logs what it cannot draw."""
    yield
    records = (record for record in caplog.get_records("call") if record.levelno >= logging.WARNING)
    assert [record.getMessage() for record in records] == []
