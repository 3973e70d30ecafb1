import shutil
import sys

import pytest

import audit
from audit.resources import SQL

collect_ignore_glob = ["*"] * (sys.platform == "win32")  # signals and limits are POSIX


@pytest.fixture
def files():
    """a.csv and b.csv are other registries; c.csv gives a.csv's other values."""
    for name, registry, seed in (("a", "A", 1), ("b", "B", 2), ("c", "A", 3)):
        audit.simulate(f"{name}.csv", registry=registry, registries=40, seed=seed)


@pytest.fixture
def next_format(tmp_path):
    """The SQL folder of a later release, whose format rewrites a table."""
    folder = shutil.copytree(SQL, tmp_path / "next")
    (folder / "migrations" / "999_next.sql").write_text(
        "CREATE TABLE stored_more AS FROM stored_cases; UPDATE stored_births SET births = births;"
    )
    return folder
