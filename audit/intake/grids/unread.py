"""The formats that are not read, each named with what to do instead."""

from __future__ import annotations

import re
from collections.abc import Sequence

from audit.errors import InputError, Place
from audit.intake.log import refusal

_AS_CSV = "Give the table as a CSV file or a workbook."
_EXPORT = "Export the table from it as CSV."
_RESAVE = "Open it in a spreadsheet and save it as .xlsx or CSV."
_COPY = "Copy the table into a spreadsheet, and save that."
_UNPACK = "Unpack it, and give the files in it."

# By the first bytes.
_SIGNATURES = (
    (rb"%PDF", "a PDF", _AS_CSV),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|RIFF", "an image", _AS_CSV),
    (rb".{4}Standard (Jet|ACE) DB", "an Access or Epi Info database", _EXPORT),
    (rb".{8}DUCK|SQLite format", "a database", _EXPORT),
    (rb"7z\xbc\xaf|Rar!|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|\x1f\x8b", "an archive", _UNPACK),
    (rb".{257}ustar[\0 ]|PK\x05\x06", "an archive", _UNPACK),
    (rb"RD[XAB]\d\n|[XB]\n\0\0\0[\x02\x03]", "an R data file", "Write it out with write.csv()."),
    (rb"ARROW1|FEA1|\xff{4}..\0\0", "an Arrow file", "Write it out as Parquet or CSV."),
    (rb"\x89HDF|MATLAB \d", "an HDF5 or MATLAB file", _EXPORT),
    (rb".{0,200}SPSS PORT FILE", "an SPSS portable file", "Save it from SPSS as .sav."),
    (rb"\*\*COMPRESSED\*\*", "a SAS CPORT file", "Save it from SAS as .sas7bdat or CSV."),
    (rb"\0{12}\xc2\xea\x81\x63", "a SAS format catalogue", "Give the .sas7bdat file beside it."),
    (rb" *\d+ \d[^\n,;\t]*\n[_#]\w[\w ]{8,10}( +\d+){8}", "an Epi Info or EpiData file", _EXPORT),
    (rb"\{\\rtf", "a text document", _COPY),
    (rb"\x09[\0\x02\x04][\x04\x06]\0", "a workbook of Excel 4 or older", _RESAVE),
    (rb"ID;P[^\n;]*(;[NE])*\r?\nP;P|TABLE\r?\n0,1", "a SYLK or DIF sheet", _RESAVE),
    (rb"(?i:(MIME-Version|From):.*multipart/related)", "a web archive (MHTML)", _RESAVE),
    (rb"\s*<.*<(\w+:)?Workbook\s[^>]*office:spreadsheet", "an Excel 2003 XML file", _RESAVE),
    (rb"\s*<\?xml(?!.*(?i:<html))", "an XML file", _AS_CSV),
    (rb'\s*(\[\s*)?\{\s*"', "JSON", _AS_CSV),
)
# By a member of a zip archive.
_MEMBERS = (
    ("xl/workbook.bin", "a binary Excel workbook (.xlsb)", _RESAVE),
    ("word/", "a Word document", _COPY),
    ("ppt/", "a PowerPoint file", _COPY),
    ("Index/", "an Apple Numbers or Pages file", "Export it from there as Excel or CSV."),
)


def unread_format(place: Place, start: bytes) -> InputError | None:
    for signature, what, remedy in _SIGNATURES:
        if re.match(signature, start, re.DOTALL):
            return _not_read(place, what, remedy)
    return None


def unread_zip(place: Place, names: Sequence[str]) -> InputError:
    for member, what, remedy in _MEMBERS:
        if any(name.startswith(member) for name in names):
            return _not_read(place, what, remedy)
    return _not_read(place, "a zip archive", _UNPACK)


def unread_document(place: Place) -> InputError:
    return _not_read(place, "a Word or other text document", _COPY)


def unread_dbc(place: Place) -> InputError:
    return _not_read(place, "a packed DATASUS file (.dbc)", "Expand it to .dbf with TabWin.")


def _not_read(place: Place, what: str, remedy: str) -> InputError:
    return refusal(place, f"This is {what}, not a table that can be read.", remedy)
