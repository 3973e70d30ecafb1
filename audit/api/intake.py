"""Seeing how files are read, and a blank one to fill in."""

from typing import Unpack

from audit.api.options import FileOptions, Inputs, given, reading_of
from audit.files import PathLike
from audit.intake.inspection import inspection
from audit.intake.template import write_blank
from audit.result import Result


def inspect(*files: Inputs, **options: Unpack[FileOptions]) -> Result:
    """The rows as understood. Nothing is stored; a suppressed cell is null and named in `missing`.

    The result's `tables` are `columns`, on how each was read, and `skipped`.
    """
    chosen = given(options, FileOptions)
    return inspection(reading_of(files, chosen), chosen.get("suppressed_as"))


def write_template(output: PathLike) -> None:
    """Write a blank table of counts, as `.xlsx` with instructions or as `.csv`."""
    write_blank(output)
