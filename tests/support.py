"""Helpers that many test modules share."""

from pathlib import Path

import pytest

from audit.resources import REFERENCE

ROOT = Path(__file__).resolve().parent.parent
SHARED_DATA = ROOT.parent / "shared" / "data"

WORKED_EXAMPLE = REFERENCE / "demo" / "worked_example.csv"
BRITISH_COLUMBIA = REFERENCE / "demo" / "british_columbia.csv"
PROGRAMMES = REFERENCE / "programmes.csv"


def shared(name):
    """A file that others published and this repository may not hold; skips where it is absent."""
    path = SHARED_DATA / name
    if not path.exists():
        pytest.skip(f"../shared/data/{name} is not here; it is not ours to distribute")
    return path
