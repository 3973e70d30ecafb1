"""A full disk, a read-only folder, a closed pipe, and other programs at the same file."""

import os
import shutil
import subprocess

import duckdb
import pytest

import audit
from audit.store import connection
from tests.support import PROGRAM, WORKED_EXAMPLE, process


def with_file_limit(size):
    import resource

    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def assert_short_refusal(done):
    assert done.returncode == 1
    assert done.stderr.startswith("Error: ")
    assert len(done.stderr.splitlines()) == 1


@pytest.mark.parametrize("size", [2_000, 100_000])
def test_full_disk_on_the_first_load(files, tmp_path, size):
    assert_short_refusal(process("load", "a.csv", preexec_fn=with_file_limit(size)))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.csv", "b.csv", "c.csv"]


@pytest.mark.parametrize("size", [2_000, 400_000, 1_500_000, 3_000_000])
def test_full_disk_on_a_later_load(files, size):
    audit.load("a.csv")
    done = process("load", "b.csv", preexec_fn=with_file_limit(size))
    if done.returncode or size == 2_000:
        assert_short_refusal(done)
    assert len(audit.aoe()) == (40 if done.returncode else 80)


@pytest.mark.parametrize("words", [["export"], ["report", "--years=2024"]])
def test_full_disk_keeps_the_earlier_output(files, tmp_path, words):
    audit.load("a.csv")
    target = tmp_path / ("out.csv" if words == ["export"] else "out.xlsx")
    target.write_text("last year's")
    assert_short_refusal(process(*words, "-o", target, preexec_fn=with_file_limit(2_000)))
    assert target.read_text() == "last year's"
    assert not list(tmp_path.glob(".*"))


def test_read_only_folder(tmp_path):
    # Root may write anywhere, so its process gives that right up.
    as_user = ["setpriv", "--bounding-set=-dac_override"] * (os.geteuid() == 0)
    if as_user and (not shutil.which("setpriv") or subprocess.call([*as_user, "true"])):
        pytest.skip("root cannot be kept from writing here")

    def run(*words):
        return subprocess.run([*as_user, *PROGRAM, *words], capture_output=True, text=True)

    audit.load(WORKED_EXAMPLE)
    (tmp_path / "registry.duckdb").chmod(0o444)
    tmp_path.chmod(0o555)
    try:
        assert "0.99" in run("aoe").stdout
        assert_short_refusal(run("undo", "1"))
        assert_short_refusal(run("load", WORKED_EXAMPLE, "--db", "new.duckdb"))
        assert_short_refusal(run("report", "-o", "audit.html"))
    finally:
        tmp_path.chmod(0o755)
    assert [path.name for path in tmp_path.iterdir()] == ["registry.duckdb"]


@pytest.mark.parametrize("form", ["table", "csv"])
def test_closed_pipe(files, form):
    command = [*PROGRAM, "aoe", "a.csv", "--by", "age", "--format", form]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as writer:
        writer.stdout.close()
        assert writer.stderr.read() == b""
    assert writer.returncode == 141


@pytest.mark.parametrize("exists", [False, True])
def test_loads_and_a_report_at_once(tmp_path, exists):
    if exists:
        audit.load(WORKED_EXAMPLE, registry="First")
    commands = {name: ["load", WORKED_EXAMPLE, "--registry", name] for name in "ABC"}
    if exists:
        commands["First"] = ["report", "--registry", "First", "-o", "audit.xlsx"]
    running = {
        name: subprocess.Popen(
            [*PROGRAM, *words], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
        )
        for name, words in commands.items()
    }
    errors = {name: started.communicate(timeout=120)[1] for name, started in running.items()}
    succeeded = {name for name, started in running.items() if started.returncode == 0}
    assert all(b"in use" in errors[name] for name in running.keys() - succeeded)
    assert succeeded - {"First"} == set(audit.aoe()["registry"]) - {"First"} != set()


def test_a_database_that_another_program_holds(monkeypatch):
    audit.load(WORKED_EXAMPLE)
    monkeypatch.setattr(connection, "WAIT_SECONDS", 0.2)
    hold = "import duckdb; db = duckdb.connect('registry.duckdb'); print(flush=True); input()"
    with subprocess.Popen(
        [PROGRAM[0], "-c", hold], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as other:
        other.stdout.readline()
        with pytest.raises(audit.StoreError, match="in use"):
            audit.aoe()
        other.communicate(b"\n")


def damaged(path):
    audit.load("a.csv", db=path)
    with duckdb.connect(path, read_only=True) as db:
        query = "SELECT max(block_id) FROM pragma_storage_info('stored_cases')"
        start = 3 * 4096 + 262_144 * db.sql(query).fetchall()[0][0] + 100
    content = bytearray(path.read_bytes())
    content[start : start + 64] = bytes(byte ^ 255 for byte in content[start : start + 64])
    path.write_bytes(content)


def cut_off(path):
    audit.load("a.csv", db=path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def foreign(path):
    with duckdb.connect(path) as db:
        db.execute("CREATE TABLE births AS SELECT 1 AS n")


def newer(path):
    audit.load("a.csv", db=path)
    with duckdb.connect(path) as db:
        db.execute("INSERT INTO stored_format VALUES ('registry-audit', 999)")


@pytest.mark.parametrize(
    ("make", "named"),
    [
        (damaged, "damaged"),
        (cut_off, "cut off"),
        (lambda path: path.touch(), "not a registry-audit database"),
        (lambda path: shutil.copy(WORKED_EXAMPLE, path), "not a registry-audit database"),
        (foreign, "another program"),
        (newer, "newer"),
    ],
)
def test_a_file_that_is_not_a_sound_database_is_left_untouched(files, tmp_path, make, named):
    make(path := tmp_path / "registry.duckdb")
    before = {file.name: file.read_bytes() for file in tmp_path.iterdir()}
    for words in (["history"], ["load", "b.csv"], ["undo", "1"]):
        done = process(*words)
        assert_short_refusal(done)
        assert named in done.stderr
    assert {file.name: file.read_bytes() for file in path.parent.iterdir()} == before
