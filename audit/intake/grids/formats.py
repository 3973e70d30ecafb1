"""Tells a file's format from its content, whatever its extension says."""

from __future__ import annotations

import re

from audit.intake.choices import Choices
from audit.intake.grids.delimited import text_grid
from audit.intake.grids.frames import parquet_grid
from audit.intake.grids.grid import Grid
from audit.intake.grids.source import Bytes
from audit.intake.log import Log, refusal

_SAVE_AGAIN = "Give the table as a CSV file or a workbook."
_NOT_TABLES = (
    (rb"%PDF", "a PDF"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|RIFF", "an image"),
    (rb"(?s:.{8})DUCK|SQLite format", "a database"),
    (rb"7z\xbc\xaf|Rar!|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|\x1f\x8b", "an archive"),
    (rb"\$FL[23]|<stata_dta>|RD[XA]\d", "a statistics package's own file"),
    (rb"\{\\rtf", "a text document"),
    (rb"(?i:(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table|head|meta|div))", "a web page or XML"),
    (rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"', "JSON"),
)


def grids_of(source: Bytes, choices: Choices, log: Log) -> list[Grid]:
    start = source.stream.read(512)
    source.stream.seek(0)
    if not start:
        raise refusal(source.place, "The file is empty.", "Check that it was saved in full.")
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from audit.intake.grids.workbook import sheet_grids

        return sheet_grids(source, choices, log)
    if start.startswith(b"PAR1"):
        return [parquet_grid(source)]
    for signature, what in _NOT_TABLES:
        if re.match(signature, start):
            raise refusal(source.place, f"This is {what}, not a table.", _SAVE_AGAIN)
    return [text_grid(source, choices, log)]
