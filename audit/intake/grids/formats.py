"""Tells a file's format from its content, whatever its extension says."""

from __future__ import annotations

import codecs
import re
from collections.abc import Sequence

from audit.errors import InputError
from audit.intake.grids.delimited import text_grid
from audit.intake.grids.fixed_width import Positions, fixed_width_grid
from audit.intake.grids.frames import parquet_grid
from audit.intake.grids.grid import Grid
from audit.intake.grids.source import Bytes
from audit.intake.grids.unread import unread_format
from audit.intake.log import refusal

_START_BYTES = 1 << 17
_SIGNATURES = {
    "workbook": rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    "Parquet": rb"PAR1",
    "SPSS": rb"\$FL[23]",
    "Stata": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01",
    "SAS": rb"\0{12}\xc2\xea\x81\x60",
    "SAS transport": rb"HEADER RECORD\*{7}LIB",
    # A version, a month and a day, and then the first field's name and type.
    "dBase": rb"[\x03-\x05012Cc\x83\x8b\xcb\xf5].[\0-\x0c][\0-\x1f].{28}[^\0].{10}[A-Z]",
    "web page": rb"(?i)\s*<(\?xml|!doctype|!--|(html|table|head|meta|div|style|body|title|link"
    rb"|script|form|center|font|span|h\d|p|b|br)[\s>/])",
}


def open_grids(
    source: Bytes,
    encoding: str | None = None,
    positions: Positions | None = None,
    keys: Sequence[str] = (),
) -> list[Grid]:
    """Every sheet, hidden ones too. With `positions`, text is of fixed width.

    Text with a line that is just one of the headings in `keys` is not split at its spaces.
    """
    # Each library is imported only for a file that needs it.
    match kind := _format(source):
        case "workbook":
            from audit.intake.grids.workbook import sheet_grids

            return sheet_grids(source)
        case "Parquet":
            return [parquet_grid(source)]
        case "dBase":
            from audit.intake.grids.dbase import dbase_grid

            return [dbase_grid(source, encoding)]
        case "web page":
            from audit.intake.grids.web_page import web_page_grid

            return [web_page_grid(source, encoding)]
        case "text" if positions:
            return [fixed_width_grid(source, encoding, positions)]
        case "text":
            return [text_grid(source, encoding, keys)]
    from audit.intake.grids.packages import package_grid

    return [package_grid(source, encoding, kind)]


def first_lines(source: Bytes, most: int) -> list[str]:
    """The first lines of a text file, a character for each byte. Other formats have none."""
    try:
        if _format(source) != "text":
            return []
    except InputError:  # `open_grids` says why
        return []
    source.stream.seek(0)
    start = source.stream.read(_START_BYTES)
    lines = start.removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a").splitlines()
    whole = lines[:-1] if len(start) == _START_BYTES else lines
    return [line.decode("latin-1") for line in whole[:most]]


def _format(source: Bytes) -> str:
    source.stream.seek(0)
    start = source.stream.read(4096)
    if not start:
        raise refusal(source.place, "The file is empty.", "Check that it was saved in full.")
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        start = start.decode("utf-16", "replace").encode()
    start = start.removeprefix(codecs.BOM_UTF8)
    known = (name for name, sign in _SIGNATURES.items() if re.match(sign, start, re.DOTALL))
    kind = next(known, "text")
    if kind in ("text", "web page") and (error := unread_format(source.place, start)):
        raise error
    return kind
