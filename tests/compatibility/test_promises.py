"""Programs written against a release keep working, and what it stored keeps opening."""

import gzip
from pathlib import Path

import pytest
from pytest import approx

import audit
from audit.store.migrations import latest_format
from tests.compatibility.interface import PINNED, current, names_in
from tests.support import written

HERE = Path(__file__).parent


def test_no_public_name_is_lost_and_every_new_one_is_pinned(tmp_path):
    pinned, now = names_in(PINNED.read_text()), names_in(current(tmp_path))
    assert pinned - now == set()
    assert now - pinned == set(), "Run: python -m tests.compatibility.interface"


@pytest.mark.parametrize("version", range(1, latest_format() + 1))
def test_a_database_of_each_format_opens_whole(tmp_path, version):
    """The fixtures are never made again. README.md beside them lists their loads."""
    content = gzip.decompress((HERE / f"format-{version}.duckdb.gz").read_bytes())
    (tmp_path / "registry.duckdb").write_bytes(content)

    ratios = dict(audit.aoe().select("registry", "aoe").iter_rows())
    assert len(ratios) == 35
    published = {"Worked example": 0.98734, "British Columbia": 0.81748, "Wales": 250 / 253.6}
    assert {name: ratios[name] for name in published} == approx(published, abs=5e-6)
    audit.export("now.csv")
    assert (tmp_path / "now.csv").read_bytes() == (HERE / f"format-{version}.csv").read_bytes()
    assert audit.history()["undone_at"].is_not_null().to_list() == [False] * 6 + [True]

    def small():
        return audit.aoe(registry="Île (simulated)")["observed"].item()

    assert small() == 12
    audit.undo(5)
    assert small() == 10
    audit.load(written(tmp_path, "registry,observed,expected\nNew,1,2\n"))
    assert len(audit.aoe()) == 36
