"""Reports as PDF, HTML or a workbook."""

import os
import shlex
from collections.abc import Callable, Mapping, Sequence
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
    open_study,
    registry_names,
)
from audit.ascertainment.worksheet import build_worksheet
from audit.completion.study import Study
from audit.errors import OptionError, OutputError
from audit.files import PathLike
from audit.reference.catalogue import catalogue
from audit.reference.rates import POOLED
from audit.report.appearance import choose_appearance, names_a_file
from audit.report.compose import SMALL_COUNT, Plan
from audit.report.file_names import file_stems
from audit.report.pdf import require_weasyprint
from audit.report.settings_file import read_settings
from audit.report.writing import FORMS, Job, Written, write, write_each
from audit.result import Result
from audit.store.connection import database_path

_APPEARANCE = ("title", "organisation", "logo", "foreword", "templates", "paper")
_MAY_NAME_FILES = ("logo", "config", "rates", "losses")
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


class ReportOptions(AuditOptions, total=False):
    """`config` is a TOML file of these same options; those given here come first."""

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
    config: PathLike | None


def write_report(*files: Inputs, output: PathLike, **options: Unpack[ReportOptions]) -> Result:
    """Write `output`, as `.pdf`, `.html` or `.xlsx`.

    One registry gives its audit, or its annual report if `years` is one year. Several give the
    comparison. The result's one row has the `file`, and whether it shows `small_counts`.
    """
    form = Path(output).suffix.lower().lstrip(".")
    if form not in FORMS:
        raise OptionError(f"-o {output} must end in .pdf, .html or .xlsx.")
    job = _job(flattened(files), given(options, ReportOptions), Path(output), form)
    return _result([write(job)], job.study)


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
    job = _job(inputs, typed, Path(folder), form)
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
    return _result(write_each(jobs, workers, progress), job.study)


def _job(inputs: list[Input], typed: dict[str, Any], target: Path, form: str) -> Job:
    options = {**read_settings(typed["config"]), **typed} if "config" in typed else typed
    appearance = choose_appearance(
        **{name: options[name] for name in _APPEARANCE if name in options}
    )
    anonymise = bool(options.get("anonymise"))
    plan = Plan(
        choose_method(options),
        _command(inputs, typed, f"-o report.{form}", anonymise=anonymise),
        appearance.title,
        options.get("suppress"),
        anonymise,
        registry_names(options.get("highlight")),
        bool(options.get("benchmark")),
    )
    if form == "pdf":
        require_weasyprint()
    named = [*inputs, database_path(options.get("db")), *(options.get(n) for n in _MAY_NAME_FILES)]
    if "foreword" in options and names_a_file(options["foreword"]):
        named.append(options["foreword"])
    if appearance.templates:
        named += appearance.templates.rglob("*")
    protected = [item for item in named if isinstance(item, str | os.PathLike)]
    return Job(open_study(inputs, options), plan, appearance, target, form, protected)


def _command(
    inputs: Sequence[Input], options: Mapping[str, Any], ending: str, *, anonymise: bool = False
) -> str:
    """The command line for these options. Its output's name is fixed, or the bytes would vary."""
    words = [
        "FILE" if anonymise or isinstance(file, pl.DataFrame) else str(file) for file in inputs
    ]
    for name, value in sorted(options.items()):
        flag = "--" + name.replace("_", "-")
        if isinstance(value, bool):
            words += [flag] * value
            continue
        if isinstance(value, Mapping):
            value = [f"{ours}={theirs}" for ours, theirs in value.items()]
        elif name in ("years", "ages") and isinstance(value, tuple):
            value = "-".join(map(str, value))
        values = value if isinstance(value, list | tuple) else [value]
        if anonymise and name in _MAY_NAME_REGISTRIES and values[0] not in catalogue():
            values = [name.upper()]
        words += [word for item in values for word in (flag, str(item))]
    return " ".join(["registry-audit report", *map(shlex.quote, words), ending])


def _result(reports: list[Written], study: Study) -> Result:
    schema = pl.Schema({"registry": str, "file": str, "small_counts": bool, "error": str})
    rows = pl.DataFrame([tuple(report) for report in reports], schema, orient="row")
    notes = list(study.notes)
    if small := rows["small_counts"].sum():
        which = "The report shows" if len(rows) == 1 else f"{small} of the reports show"
        notes.append(
            f"{which} case counts under {SMALL_COUNT}, which could identify a family. Before you "
            f"publish, consider --suppress {SMALL_COUNT}."
        )
    return Result.of(rows, notes)
