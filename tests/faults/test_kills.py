"""A change that is killed or interrupted leaves the state before it, or the state after it.

`make kills` sets KILLS=30 for each of the five changes.
"""

import gzip
import os
import random
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import polars as pl
import pytest

import audit

KILLS = int(os.environ.get("KILLS", 2))
VICTIM = Path(__file__).with_name("victim.py")
FORMAT_1 = Path(__file__).parent.parent / "compatibility" / "format-1.duckdb.gz"
CHANGES = {
    "first load": ([], ["load", "a.csv"]),
    "load": (["a.csv"], ["load", "b.csv"]),
    "replace": (["a.csv"], ["load", "c.csv", "--replace"]),
    "undo": (["a.csv", "b.csv"], ["undo", "2"]),
    "append": (["a.csv"], ["load", "late.csv", "--append"]),
    "migration": ([], ["load", "b.csv"]),
}


def state(db):
    if not db.exists():
        return None
    undone = audit.history(db=db)["undone_at"].is_not_null().to_list()
    return undone, audit.export(db=db).write_csv()


def run(words, db, stop=None):
    """Returns the finished process, and how long it worked."""
    command = [sys.executable, VICTIM, *words, "--db", db]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as victim:
        victim.stdout.readline()
        start = time.monotonic()
        if stop:
            time.sleep(stop[0])
            victim.send_signal(stop[1])
        _, errors = victim.communicate(timeout=120)
    return victim.returncode, errors, time.monotonic() - start


def stopped_runs(change, how, times, tmp_path):
    loaded, words = CHANGES[change]
    pl.read_csv("c.csv").drop("births").write_csv("late.csv")
    for file in loaded:
        audit.load(file, db="start.duckdb")
    if change == "migration":
        Path("start.duckdb").write_bytes(gzip.decompress(FORMAT_1.read_bytes()))

    def fresh(name):
        (tmp_path / name).mkdir()
        db = tmp_path / name / "x.duckdb"
        return shutil.copy("start.duckdb", db) if Path("start.duckdb").exists() else db

    before = state(whole := fresh("whole"))
    status, _, seconds = run(words, whole)
    after = state(whole)
    assert status == 0
    assert before != after
    rng = random.Random(change)
    for attempt in range(times):
        db = fresh(str(attempt))
        # The writing comes last, so later moments get more of the kills.
        status, errors, _ = run(words, db, (seconds * rng.random() ** 0.5, how))
        found = state(db)
        assert found == after if status == 0 else found in (before, after)
        yield status, errors
        audit.load("b.csv", db=db, replace=True)


@pytest.mark.parametrize("change", CHANGES)
def test_kill(change, files, tmp_path):
    runs = stopped_runs(change, signal.SIGKILL, KILLS, tmp_path)
    statuses = [status for status, _ in runs]
    print(f"{change}: {statuses.count(-signal.SIGKILL)} of {KILLS} were killed before they ended")
    assert set(statuses) <= {0, -signal.SIGKILL}


@pytest.mark.parametrize("change", ["first load", "replace"])
def test_ctrl_c(change, files, tmp_path):
    runs = stopped_runs(change, signal.SIGINT, KILLS + 1, tmp_path)
    for status, errors in runs:
        assert "Traceback" not in errors
        assert status == 0 or (status, errors.splitlines()[-1]) == (130, "Interrupted.")
    assert not list(tmp_path.glob("*/.*"))
