"""Seeing how files are read, and a blank one to fill in."""

from dataclasses import dataclass
from typing import Unpack

import polars as pl

from audit.api.lists import ListOptions, paths_among
from audit.api.options import FileOptions, Inputs, flattened, given, reading_of
from audit.errors import Fault, InputError
from audit.files import PathLike, written_whole
from audit.intake.findings import Caveat, error_of, findings_in, only
from audit.intake.inspection import inspection
from audit.intake.plan.model import Plan
from audit.intake.template import write_blank
from audit.questions import Answer, Question
from audit.result import Result


class InspectOptions(FileOptions, ListOptions, total=False):
    pass


@dataclass(frozen=True)
class Guess:
    """While a question is open, the `plan` takes its likeliest answer and has no `inspection`.

    `faults` are those that no option settles. `previews` has the first rows by file and sheet.
    `warnings` are those of the inspection's notes that a load would store with the counts, and
    `waivers` are answers that drop some of them.
    """

    plan: Plan
    questions: tuple[Question, ...]
    faults: tuple[Fault, ...]
    previews: dict[tuple[str, str | None], pl.DataFrame]
    inspection: Result | None
    warnings: tuple[str, ...] = ()
    waivers: tuple[Answer, ...] = ()


def inspect(
    *files: Inputs, save_plan: PathLike | None = None, **options: Unpack[InspectOptions]
) -> Result:
    """The rows as understood. Nothing is stored; a suppressed cell is null and named in `missing`.

    The result's `tables` are `tables` and `columns`, on how each was read, and `skipped`.
    `save_plan` is a TOML file to write, which `plan` reads next year's files by.
    """
    chosen = given(options, InspectOptions)
    reading = reading_of(files, chosen)
    result = inspection(reading)
    if save_plan is not None:
        text = reading.plan.to_toml()
        with written_whole(save_plan, paths_among(flattened(files), chosen)) as scratch:
            scratch.write_bytes(text.encode())
    return result


def guess_plan(*files: Inputs, **options: Unpack[FileOptions]) -> Guess:
    """How the files would be read, with every open question as data in place of an error.

    An option that matches nothing still raises.
    """
    try:
        reading = reading_of(files, given(options, FileOptions))
    except InputError as error:
        return Guess(Plan(()), error.questions, tuple(only(Fault, findings_in(error))), {}, None)
    found = findings_in(error_of(reading.findings))
    waivers = [caveat.waiver for caveat in only(Caveat, reading.findings) if caveat.waiver]
    return Guess(
        reading.plan,
        tuple(only(Question, found)),
        tuple(only(Fault, found)),
        {(place.file, place.sheet): rows for place, rows in reading.previews.items()},
        inspection(reading) if reading.dataset else None,
        tuple(dict.fromkeys(reading.dataset.caveats)) if reading.dataset else (),
        tuple(dict.fromkeys(waivers)) if reading.dataset else (),
    )


def write_template(output: PathLike) -> None:
    """Write a blank table of counts, as `.xlsx` with instructions or as `.csv`."""
    write_blank(output)
