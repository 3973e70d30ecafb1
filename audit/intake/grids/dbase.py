"""dBase and FoxPro tables as grids. The library parses each distinct value once."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from itertools import accumulate
from types import SimpleNamespace
from typing import Any

import polars as pl
from dbfread.codepages import codepages
from dbfread.dbf import DBFField, DBFHeader
from dbfread.field_parser import FieldParser
from dbfread.memo import open_memofile

from audit.intake import limits
from audit.intake.grids.code_pages import code_page
from audit.intake.grids.decoding import is_utf8
from audit.intake.grids.grid import BATCH_CELLS, Grid, Remarks, letter, under_headings
from audit.intake.grids.source import Bytes, refusing_damage
from audit.intake.grids.unread import unread_dbc

_DAMAGED = ("This dBase file is damaged or cut off.", "Copy it again, or save it as CSV.")
_NO_MEMO = "#MEMO!"
_BATCH_BYTES = 16 * limits.MEGABYTE


def dbase_grid(source: Bytes, encoding: str | None) -> Grid:
    with refusing_damage(source.place, *_DAMAGED):
        table = _Table(source, encoding)
    return Grid(
        source.place,
        lambda: under_headings(source.place, table.names, table.cells()),
        numeric=frozenset(letter(at) for at, its in enumerate(table.fields) if its.type in "NFIOY"),
        found=table.remarks,
    )


class _Table:
    def __init__(self, source: Bytes, encoding: str | None) -> None:
        self.source, self.remarks = source, Remarks()
        size = source.stream.seek(0, io.SEEK_END)
        source.stream.seek(0)
        self.header = header = DBFHeader.read(source.stream)
        if header.numrecords > limits.ROWS:
            raise limits.past_limit(source.place, "The file", limits.ROWS, "rows")
        self.fields = list(_fields(source.stream.read(header.headerlen - DBFHeader.size)))
        # Each record begins with a byte that marks it as deleted.
        *self.starts, end = accumulate((field.length for field in self.fields), initial=1)
        spare = size - header.headerlen - header.numrecords * header.recordlen
        source.stream.seek(size - max(spare, 0))
        uncounted = spare >= header.recordlen and source.stream.read(1) in (b" ", b"*")
        if spare < 0 and _is_imploded(source, header.headerlen):
            raise unread_dbc(source.place)
        if not self.fields or end > header.recordlen or spare < 0 or uncounted:
            raise ValueError("The header does not describe the records.")
        declared = codepages.get(header.language_driver or None, [None])[0]
        self.encoding = encoding or declared
        self.names = self._decoded([field.name.split(b"\0")[0] for field in self.fields])
        self.memos = source.beside(".dbt") or source.beside(".fpt")

    def cells(self) -> Iterator[pl.DataFrame]:
        length, count, deleted = self.header.recordlen, self.header.numrecords, 0
        size = min(BATCH_CELLS // len(self.fields), _BATCH_BYTES // length)
        for first in range(0, max(count, 1), size):
            self.source.stream.seek(self.header.headerlen + first * length)
            block = self.source.stream.read(min(size, count - first) * length)
            starts = range(0, len(block), length)
            records = pl.Series([block[at : at + length] for at in starts], dtype=pl.Binary)
            with refusing_damage(self.source.place, *_DAMAGED):
                cells = pl.DataFrame(
                    self._column(records.bin.slice(start, field.length), field).alias(letter(at))
                    for at, (start, field) in enumerate(zip(self.starts, self.fields, strict=True))
                )
            is_deleted = records.bin.starts_with(b"*")
            if deleted := deleted + int(is_deleted.sum()):
                self.remarks.by_topic["deleted"] = (
                    f"Records that are marked as deleted are passed over: {deleted:,} of {count:,}."
                )
            yield cells.filter(~is_deleted)

    def _column(self, raw: pl.Series, field: Any) -> pl.Series:
        distinct = raw.unique()
        values = self._decoded(self._parsed(distinct.to_list(), field))
        texts = pl.Series(values, dtype=pl.String).replace("", None)
        return raw.replace_strict(distinct, texts, return_dtype=pl.String).cast(pl.String)

    def _parsed(self, values: list[bytes], field: Any) -> list[bytes]:
        """Text stays as bytes, since its code page may have to be guessed from it."""
        if field.type in "CV":
            return values
        if field.type == "M" and not self.memos:
            self.remarks.by_topic["memos"] = (
                "Its memo fields cannot be read without the .dbt or .fpt file. Put that beside it."
            )
            return [_NO_MEMO.encode() if value.strip(b" 0\0") else b"" for value in values]
        with ExitStack() as stack:
            memos = None
            if field.type == "M":
                memos = stack.enter_context(open_memofile(str(self.memos), self.header.dbversion))
            table = SimpleNamespace(header=self.header, encoding="latin-1", char_decode_errors="")
            parser = FieldParser(table, memos)
            return [_value(parser, field, value) for value in values]

    def _decoded(self, values: list[bytes]) -> list[str]:
        page = self.encoding or "utf-8"
        if not self.encoding and not is_utf8(b"\n".join(values)):
            strange = sorted(value for value in values if not is_utf8(value))
            page = code_page(self.source.place, strange, self.remarks)
        return [value.strip(b" \0").decode(page, "replace") for value in values]


def _is_imploded(source: Bytes, header_length: int) -> bool:
    """A .dbc file has a dBase header, a checksum, and then its records packed by PKWARE."""
    source.stream.seek(header_length + 4)
    return source.stream.read(2) in (b"\0\4", b"\0\5", b"\0\6")


def _fields(descriptions: bytes) -> Iterator[Any]:
    for at in range(0, len(descriptions) - DBFField.size + 1, DBFField.size):
        if descriptions[at] in b"\r\n\0":
            return
        field = DBFField.unpack(descriptions[at : at + DBFField.size])
        field.type = field.type.decode()
        if field.type == "C":  # a long text borrows the byte that counts decimals
            field.length += 256 * field.decimal_count
        yield field


def _value(parser: Any, field: Any, raw: bytes) -> bytes:
    """A value that is not of its field's type stays as written, to be named where it is used."""
    with suppress(ValueError):
        value = parser.parse(field, raw)
        if value is None or isinstance(value, bytes):
            return b""
        text = str(value).removesuffix(".0") if isinstance(value, float) else str(value)
        return text.encode("latin-1")
    return raw
