"""Input past a limit is refused in a real process, within a fixed amount of memory."""

import gzip
import io
import os
import sys
import zipfile
from random import Random

import polars as pl
import pytest
import xlsxwriter

import audit
from audit.intake import limits
from audit.intake.limits import MEGABYTE
from tests.intake.writers import ods, saved, xlsx
from tests.support import process

MEMORY = 1_000 * MEGABYTE
HEAD = b"maternal_age,births\n"
ROWS = [["maternal_age", "births"], [30, 900]]

needs_a_cap = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no RLIMIT_DATA")


def cap_memory():
    import resource

    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))


def capped(file):
    # Each thread reserves memory of its own, so a cap means the same only for as many threads.
    threads = {"POLARS_MAX_THREADS": "2", "OPENBLAS_NUM_THREADS": "1"}
    return process("inspect", file, preexec_fn=cap_memory, env={**os.environ, **threads})


def sparse(folder, start, size):
    """A file that is large without taking room on disk."""
    path = saved(folder, start)
    os.truncate(path, size)
    return path


def packed(line, megabytes):
    """Gzip members may follow one another, so one is packed and then repeated."""
    member = gzip.compress(line * (MEGABYTE // len(line)))
    return gzip.compress(HEAD) + member * megabytes


def workbook_that_unpacks_hugely(folder):
    content = io.BytesIO(xlsx({"Births": ROWS}))
    with (
        zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet2.xml", "w") as member,
    ):
        for _ in range(limits.FREELY_UNPACKED_BYTES // MEGABYTE + 1):
            member.write(bytes(MEGABYTE))
    return saved(folder, content.getvalue())


def workbook_with_a_far_cell(folder):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ROWS[0])
        sheet.write(100_000, 16_000, 1)
    return saved(folder, content.getvalue())


def ods_with_a_repeated_row(folder):
    content, repeated = io.BytesIO(), b'<table:table-row table:number-rows-repeated="900000000">'
    with (
        zipfile.ZipFile(io.BytesIO(ods({"Births": ROWS}))) as plain,
        zipfile.ZipFile(content, "w") as archive,
    ):
        for name in plain.namelist():
            archive.writestr(name, plain.read(name).replace(b"<table:table-row>", repeated))
    return saved(folder, content.getvalue())


def parquet_of_many_rows(folder):
    path = folder / "table.dat"
    rows = pl.LazyFrame().select(births=pl.repeat(True, limits.ROWS + 1))
    rows.collect().write_parquet(path, statistics=False, row_group_size=10_000_000)
    return path


def parquet_of_many_cells(folder):
    path, names = folder / "table.dat", ["maternal_age", "births", *map("x{}".format, range(98))]
    height = limits.TABLE_CELLS // len(names) + 1
    rows = pl.select(pl.repeat(None, height, dtype=pl.Boolean).alias(name) for name in names)
    rows.with_columns(maternal_age=30, births=900).write_parquet(path)
    return path


def workbook_that_repeats_a_long_text(folder):
    return saved(folder, gzip.compress(xlsx({"S": [["x" * 30_000]] * 40_000})))


def parquet_of_one_huge_cell(folder):
    path = folder / "table.dat"
    pl.DataFrame({"births": ["x" * 400 * MEGABYTE]}).write_parquet(path, statistics=False)
    return path


LONG_CELL = b"x" * (limits.CELL_CHARACTERS + 1)
WIDE_LINE = b"1," * limits.COLUMNS + b"1\n"

PAST = {
    "file size": (lambda at: sparse(at, HEAD, limits.FILE_BYTES + 1), "8,000 MB"),
    "workbook size": (lambda at: sparse(at, b"PK\x03\x04", limits.WORKBOOK_BYTES + 1), "1,000 MB"),
    "unpacked gzip": (lambda at: saved(at, packed(b"0", 300)), "unpacked size"),
    "unpacked workbook": (workbook_that_unpacks_hugely, "unpacked size"),
    "an endless line": (lambda at: saved(at, packed(b"0", 100)), "4,000,000 bytes"),
    "a long line": (lambda at: saved(at, HEAD + b"1," * limits.LINE_BYTES), "4,000,000 bytes"),
    "a long cell": (lambda at: saved(at, HEAD + b"30," + LONG_CELL), "32,767 characters"),
    "an open quote": (lambda at: saved(at, HEAD + b'30,"' + LONG_CELL * 9), "32,767 characters"),
    "columns": (lambda at: saved(at, HEAD + WIDE_LINE), "5,000 columns"),
    "columns far down": (lambda at: saved(at, HEAD + b"30,9\n" * 999 + WIDE_LINE), "5,000 columns"),
    "columns of a sheet": (lambda at: saved(at, xlsx({"S": [[1] * 5_001]})), "5,000 columns"),
    "rows": (parquet_of_many_rows, "100,000,000 rows"),
    "cells of a table": (parquet_of_many_cells, "100,000,000 cells"),
    "short lines": (lambda at: saved(at, WIDE_LINE[20:] + b"1\n" * 999_999), "25,000,000 cells"),
    "packed rows": (lambda at: saved(at, packed(b"\n", 101)), "100,000,000 rows"),
    "packed cells": (lambda at: saved(at, packed(b"3" + b"," * 999 + b"\n", 101)), "000 cells"),
    "packed tables": (lambda at: saved(at, packed(HEAD + b"30,9\n", 240)), "10,000,000 cells"),
    "repeated text": (workbook_that_repeats_a_long_text, "250,000,000 characters"),
    "a Parquet cell": (parquet_of_one_huge_cell, "past the limit"),
    "a page": (lambda at: saved(at, b"<table>" + b"<tr><td colspan=4999><td>1" * 2_001), "cells"),
    "a far cell": (workbook_with_a_far_cell, "row 100,001"),
    "a repeated row": (ods_with_a_repeated_row, "2,000,000 cells"),
}


@needs_a_cap
@pytest.mark.parametrize("name", PAST)
def test_past_a_limit(tmp_path, name):
    build, said = PAST[name]
    done = capped(build(tmp_path))
    message = " ".join(done.stderr.split())
    assert "Traceback" not in message
    assert (done.returncode, done.stdout) == (1, "")
    assert "past the limit" in message
    assert said in message


@needs_a_cap
def test_too_many_tables(tmp_path):
    tables = b"".join(HEAD + b"30,900\n" for _ in range(limits.TABLES_PER_SHEET + 1))
    done = capped(saved(tmp_path, tables))
    assert done.returncode == 1
    assert "past the limit of 1,000 tables" in " ".join(done.stderr.split())


@needs_a_cap
def test_an_ordinary_file_is_read_under_the_same_cap(tmp_path):
    assert capped(saved(tmp_path, ROWS)).returncode == 0


def test_rows_of_text_are_counted_as_they_are_read(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 100)
    with pytest.raises(audit.InputError, match="past the limit of 100 rows"):
        audit.inspect(saved(tmp_path, b"age,outcome\n" + b"30,live\n" * 100))


def test_a_large_parquet_file_whose_damage_aborts_the_library(tmp_path):
    random, content = Random(1), io.BytesIO()
    scans = [random.randbytes(800) for _ in range(3_000)]
    frame = pl.DataFrame({"year": [2020] * 3_000, "maternal_age": 30, "scan": scans})
    frame.write_parquet(content, statistics=False)
    # The first page of data now claims a negative number of values.
    damaged = content.getvalue().replace(b",\x15\xf0.", b",\x15\xff.", 1)
    assert damaged != content.getvalue()
    assert len(damaged) > 2 * MEGABYTE
    done = process("inspect", saved(tmp_path, damaged))
    assert done.returncode == 1
    assert "damaged" in done.stderr
