"""Reports as PDF, HTML or a workbook."""

import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

import polars as pl

from audit.api.options import (
    AuditOptions,
    Input,
    Inputs,
    choose_method,
    flattened,
    given,
    opened_study,
    registry_names,
)
from audit.ascertainment.disclosure import Gate
from audit.ascertainment.worksheet import build_worksheet
from audit.errors import OptionError, OutputError
from audit.files import PathLike
from audit.prevalence.life_lost import LifeLostSettings
from audit.questions import option_text
from audit.reference.catalogue import catalogue
from audit.reference.rates import POOLED
from audit.report.appearance import choose_appearance, names_a_file, paragraphs
from audit.report.compose import SMALL_COUNT, compose
from audit.report.contents import CONTENTS, SUMMARY, check_keys
from audit.report.file_names import file_stems
from audit.report.language import bundled_languages, choose_language
from audit.report.pdf import choose_engine
from audit.report.plan import Plan
from audit.report.settings_file import read_settings
from audit.report.workers import printer
from audit.report.writing import FORMS, Job, Written, write, write_each
from audit.result import Result
from audit.store.connection import database_path

_APPEARANCE = ("title", "organisation", "logo", "foreword", "templates", "paper")
_MAY_NAME_FILES = ("logo", "config", "rates", "losses", "language")
# With --anonymise, these could give a name away.
_MAY_NAME_REGISTRIES = (
    "registry",
    "db",
    "rename",
    "where",
    "sheet",
    "column",
    "templates",
    "foreword",
    *_MAY_NAME_FILES,
)
_IS_A_COMPARISON = (
    "Several registries are stored, so this is their comparison. For one registry's own report, "
    "give --registry; for them all, --each."
)


class ReportOptions(AuditOptions, total=False):
    """`config` is a TOML file of these same options; those given here come first.

    `text` adds the registry's own words, or those of a text file, to sections by their keys.
    """

    title: str | None
    organisation: str | None
    logo: PathLike | None
    foreword: PathLike | None
    templates: PathLike | None
    paper: str | None
    suppress: int | None
    anonymise: bool | None
    highlight: str | Sequence[str] | None
    benchmark: bool | None
    language: PathLike | None
    without: str | Sequence[str] | None
    text: Mapping[str, PathLike] | None
    general_expectancy: float | None
    pdf_engine: str | None
    config: PathLike | None


def write_report(
    *files: Inputs, output: PathLike, workers: int = 1, **options: Unpack[ReportOptions]
) -> Result:
    """Write `output`, as `.pdf`, `.html` or `.xlsx`.

    One registry gives its audit, or its annual report if `years` is one year. Several give the
    comparison. The result's one row has the `file`, and whether it shows `small_counts`.
    Two `workers` write a PDF sooner; see `write_reports`.
    """
    form = Path(output).suffix.lower().lstrip(".")
    if form not in FORMS:
        raise OptionError(f"-o {output} must end in .pdf, .html or .xlsx.")
    inputs, typed = flattened(files), given(options, ReportOptions)
    with printer(aside=form == "pdf" and workers > 1) as render_pdf:
        with _opened_job(inputs, typed, Path(output), form) as job:
            document, notes = compose(job.study, job.plan), job.study.notes
        # The slow part, with the database free again.
        result = _result([write(job, document, render_pdf)], notes)
    if len(job.study.registries) > 1 and not (files or options.get("registry")):
        result.notes = [*result.notes, _IS_A_COMPARISON]
    return result


def write_reports(
    *files: Inputs,
    folder: PathLike,
    form: str = "pdf",
    workers: int = 1,
    progress: Callable[[int, int], None] = lambda done, total: None,
    **options: Unpack[ReportOptions],
) -> Result:
    """Write an audit for each registry into `folder`, as `pdf`, `html` or `xlsx`.

    A registry whose report fails has an `error` in its row. With more than one of `workers`, call
    this under `if __name__ == "__main__":`, as with any use of processes.
    """
    if form not in FORMS:
        raise OptionError(f'--type "{form}" is not pdf, html or xlsx.')
    inputs, typed = flattened(files), given(options, ReportOptions)
    with _opened_job(inputs, typed, Path(folder), form) as opened:
        job = replace(opened, study=opened.study.in_memory())  # no load should wait for all of them
    if form == "pdf":  # or every report would fail for the one reason
        job = replace(job, pdf_engine=choose_engine(job.pdf_engine))
    if job.plan.anonymise:
        raise OptionError(
            "--anonymise is for a comparison; --each names every file by its registry."
        )
    method = job.plan.method
    if method.rates.name == POOLED:
        method = build_worksheet(job.study, method).method  # pooled over all, not each alone
    try:
        job.target.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f"Cannot make the folder {folder}: {error.strerror}.") from error

    def for_one(name: str, stem: str) -> Job:
        alone = _command(inputs, {**typed, "registry": name}, f"-o report.{form}")
        command = (
            _command(inputs, typed, f"--each --type {form} -o reports")
            if method.rates.name == POOLED
            else alone
        )
        study = job.study.only([name])
        if len(job.study.registries) > 1:  # notes on reading the files may be about the others
            study = study.without_reading_notes()
        plan = replace(job.plan, method=method, command=command, highlight=())
        return replace(job, study=study, plan=plan, target=job.target / f"{stem}.{form}")

    jobs = [for_one(name, stem) for name, stem in file_stems(job.study.registries).items()]
    return _result(write_each(jobs, workers, progress), job.study.notes)


@contextmanager
def _opened_job(
    inputs: list[Input], typed: dict[str, Any], target: Path, form: str
) -> Iterator[Job]:
    options = {**read_settings(typed["config"]), **typed} if "config" in typed else typed
    appearance = choose_appearance(
        **{name: options[name] for name in _APPEARANCE if name in options}
    )
    anonymise = bool(options.get("anonymise"))
    plan = _plan(options, _command(inputs, typed, f"-o report.{form}", anonymise=anonymise))
    engine = options.get("pdf_engine", "auto")
    named = [*inputs, database_path(options.get("db")), *(options.get(n) for n in _MAY_NAME_FILES)]
    own_words = [options.get("foreword", ""), *options.get("text", {}).values()]
    named += [words for words in own_words if names_a_file(words)]
    if appearance.templates:
        named += appearance.templates.rglob("*")
    protected = [item for item in named if isinstance(item, str | os.PathLike)]
    with opened_study(inputs, options) as study:
        yield Job(study, plan, appearance, target, form, protected, engine)


def _plan(options: Mapping[str, Any], command: str) -> Plan:
    without, own_text = options.get("without", ()), options.get("text", {})
    without = (without,) if isinstance(without, str) else tuple(without)
    check_keys(without, "--without", also=CONTENTS)
    check_keys(own_text, "The setting text", also=SUMMARY)
    if "general_expectancy" in options:
        LifeLostSettings(general={"both": options["general_expectancy"]})  # refuses a wild one
    return Plan(
        choose_method(options),
        command,
        Gate(options.get("suppress")),
        choose_language(options.get("language")),
        options.get("title"),
        bool(options.get("anonymise")),
        registry_names(options.get("highlight")),
        bool(options.get("benchmark")),
        options.get("general_expectancy"),
        without,
        {key: paragraphs(text, f"The text for {key},") for key, text in own_text.items()},
    )


def _command(
    inputs: Sequence[Input], options: Mapping[str, Any], ending: str, *, anonymise: bool = False
) -> str:
    """The command line for these options. Its output's name is fixed, or the bytes would vary."""
    files = (
        "FILE" if anonymise or isinstance(file, pl.DataFrame) else str(file) for file in inputs
    )
    words = [file if re.fullmatch(r"[\w./-]+", file) else f'"{file}"' for file in files]
    for name, value in sorted(options.items()):
        if value is True:
            words.append("--" + name.replace("_", "-"))
        if isinstance(value, bool) or name == "text":  # only a settings file can hold that
            continue
        if isinstance(value, Mapping):
            value = [f"{ours}={theirs}" for ours, theirs in value.items()]
        elif name in ("years", "ages") and isinstance(value, tuple):
            value = "-".join(map(str, value))
        values = value if isinstance(value, list | tuple) else [value]
        if (
            anonymise
            and name in _MAY_NAME_REGISTRIES
            and values[0] not in (*catalogue(), *bundled_languages())
        ):
            values = [name.upper()]
        words += [option_text(name, str(item)) for item in values]
    return " ".join(["registry-audit report", *words, ending])


def _result(reports: list[Written], on_the_data: list[str]) -> Result:
    schema = pl.Schema({"registry": str, "file": str, "small_counts": bool, "error": str})
    rows = pl.DataFrame([report[: len(schema)] for report in reports], schema, orient="row")
    notes = [*on_the_data, *(note for report in reports for note in report.notes)]
    if small := rows["small_counts"].sum():
        which = "The report shows" if len(rows) == 1 else f"{small} of the reports show"
        notes.append(
            f"{which} case counts under {SMALL_COUNT}, which could identify a family. For a "
            f"report to publish, give --suppress {SMALL_COUNT}."
        )
    return Result.of(rows, notes)
