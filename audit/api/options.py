"""The keyword options that many functions share, and turning them into a `Study` and a `Method`.

Each option has the name of its command-line flag. None means not given.
"""

import difflib
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, cast

import polars as pl

from audit.ages import AgeRange
from audit.api.lists import with_lists
from audit.ascertainment.given_tables import OwnTable
from audit.ascertainment.method import Method
from audit.completion.study import Study
from audit.dataset import DEFAULT_CONDITION, Dataset
from audit.errors import DataError, OptionError
from audit.files import PathLike
from audit.intake.anomalies.own_list import chosen_list
from audit.intake.pipeline import Reading, read
from audit.intake.plan.saved import open_plan
from audit.intake.plan.told import ReadingOptions, Told
from audit.names import name_key, tidy_name
from audit.reference.anomalies.lists import ConditionList
from audit.reference.conditions import condition as described
from audit.reference.conditions import conditions
from audit.store import connection as database
from audit.store.details import read_list_entries
from audit.store.selection import InDatabase
from audit.text import listed
from audit.years import YearRange

Input = PathLike | pl.DataFrame
Inputs = Input | Sequence[Input]


class FileOptions(ReadingOptions, total=False):
    """How to read files, and which registries to take from them."""

    registry: str | Sequence[str] | None
    condition: str | None
    suppressed_as: float | None


class LoadOptions(FileOptions, total=False):
    db: PathLike | None


class StudyOptions(LoadOptions, total=False):
    """Which counts to analyse."""

    years: str | int | tuple[int, int] | None
    ages: str | int | tuple[int, int] | None


class AuditOptions(StudyOptions, total=False):
    """Which counts to analyse, and by which method."""

    rates: OwnTable | None
    losses: OwnTable | None
    interval: str | None
    confidence: float | None
    assume_reduction: float | str | tuple[float, float] | None


def given(options: Mapping[str, Any], allowed: type) -> dict[str, Any]:
    """The options that have a value. A misspelt one is refused, or it would be ignored unseen."""
    if unknown := sorted(options.keys() - allowed.__annotations__.keys()):
        raise TypeError(f"Unknown option {listed(unknown)}. See {allowed.__name__}.")
    return {name: value for name, value in options.items() if not _is_absent(value)}


def _is_absent(value: object) -> bool:
    return value is None or (isinstance(value, tuple) and not value)


def flattened(files: Iterable[Inputs]) -> list[Input]:
    """Files may come one by one or in lists."""
    groups = (item if isinstance(item, list | tuple) else [item] for item in files)
    return [cast(Input, file) for group in groups for file in group]


def registry_names(registry: str | Sequence[str] | None) -> tuple[str, ...]:
    names = (registry,) if isinstance(registry, str) else tuple(registry or ())
    if not all(name.strip() for name in names):
        raise OptionError("--registry needs a name.")
    return names


def chosen_condition(options: Mapping[str, Any]) -> str:
    """Any name will do. One in `reference/conditions.toml` is found by its key or its name."""
    typed = tidy_name(str(options.get("condition") or DEFAULT_CONDITION))
    if not typed:
        raise OptionError("--condition needs a name.")
    for known in conditions().values():
        if name_key(typed) in (name_key(known.key), name_key(known.name)):
            return known.key
    return typed


def reading_of(files: Iterable[Inputs], options: Mapping[str, Any]) -> Reading:
    """Read files by those of `options` that are `FileOptions`."""
    told = replace(
        Told.of(cast(ReadingOptions, _reading_options(options)), _chosen_list(options)),
        registries=registry_names(options.get("registry")),
        condition=chosen_condition(options) if "condition" in options else None,
        suppressed_as=_suppressed_as(options),
    )
    inputs, told = with_lists(flattened(files), told, options)
    return read(inputs, told, open_plan(options["plan"]) if "plan" in options else None)


def read_files(files: Iterable[Inputs], options: Mapping[str, Any]) -> Dataset:
    reading = reading_of(files, options)
    data = reading.data()
    if reading.mismatch:
        raise DataError(reading.mismatch)
    return data


@contextmanager
def opened_study(files: Iterable[Inputs], options: Mapping[str, Any]) -> Iterator[Study]:
    """The files alone if there are any, else the database. `options` has passed `given`.

    The database is read where it lies, so no load can change it until this ends.
    """
    selection = _selection(options)
    if inputs := flattened(files):
        yield study_of(read_files(inputs, options), options)
        return
    if unusable := [name for name in _reading_options(options) if name != "conditions"]:
        flags = listed("--" + name.replace("_", "-") for name in unusable)
        hint = " To select years, use --years." if "year" in unusable else ""
        raise OptionError(f"{flags}: only for reading files, and no file is given.{hint}")
    with database.reading(database.database_path(options.get("db"))) as connection:
        stored = InDatabase.of(connection, registry_names(options.get("registry")))
        if not stored.registries:
            raise DataError("The database holds no counts. Add some with: registry-audit load FILE")
        _refuse_unstored_list(stored, _chosen_list(options))
        study = _with_known_condition(Study(stored, *selection))
        each = _suppressed_as(options)
        if each is not None and not stored.table("gaps").is_empty():
            study = study.with_data(study.data.suppressed_as(each))
        yield study


def _chosen_list(options: Mapping[str, Any]) -> ConditionList | None:
    return chosen_list(options["conditions"]) if "conditions" in options else None


def _refuse_unstored_list(stored: InDatabase, wanted: ConditionList | None) -> None:
    """The option is for reading files, but to repeat it for what was stored by it does no harm."""
    if wanted and set(stored.table("listings")["list"]) != {wanted.name}:
        raise OptionError(
            "--conditions is for reading files, and not all the selected counts were stored by "
            "that list. Leave it out, or load the files again with it."
        )


def study_of(data: Dataset, options: Mapping[str, Any]) -> Study:
    return _with_known_condition(Study.of(data, *_selection(options)))


def _selection(options: Mapping[str, Any]) -> tuple[YearRange | None, AgeRange | None, str]:
    years = YearRange.parse(options["years"]) if "years" in options else None
    ages = AgeRange.parse(options["ages"]) if "ages" in options else None
    return years, ages, chosen_condition(options)


def _with_known_condition(study: Study) -> Study:
    """The study under the stored spelling of its condition. One that nothing knows is refused."""
    if study.condition in conditions():
        return study
    stored = study.query("analysis/stored_conditions")["condition"].to_list()
    by_key = {name_key(name): name for name in (*conditions(), *stored)}
    key = name_key(study.condition)
    entries = read_list_entries(study.stored.connection).filter(pl.col("condition").is_in(stored))
    by_name = {name_key(described(its).name): its for its in stored}
    by_name |= {name_key(name): its for name, its in entries.select("name", "condition").rows()}
    if found := by_key.get(key) or by_name.get(key):
        return _with_list_notes(replace(study, condition=found))
    nearest = difflib.get_close_matches(key, by_key, n=1, cutoff=0.7)
    remedy = (
        f'Did you mean --condition "{by_key[nearest[0]]}"?'
        if nearest
        else f"Use {listed(by_key.values(), most=8, joiner='or')}."
    )
    raise OptionError(f'--condition "{study.condition}" is not in the data. {remedy}')


def _with_list_notes(study: Study) -> Study:
    from audit.every_anomaly.condition_notes import notes_on_one_condition

    notes = (*study.stored.notes, *notes_on_one_condition(study))
    return replace(study, stored=replace(study.stored, notes=notes))


def choose_method(options: Mapping[str, Any]) -> Method:
    names = AuditOptions.__annotations__.keys() - StudyOptions.__annotations__.keys()
    return Method.choose(
        chosen_condition(options), **{n: options[n] for n in names & options.keys()}
    )


def _reading_options(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: options[name] for name in ReadingOptions.__annotations__ if name in options}


def _suppressed_as(options: Mapping[str, Any]) -> float | None:
    each: float | None = options.get("suppressed_as")
    if each is not None and not 0 <= each < math.inf:
        raise OptionError(f"--suppressed-as {each:g} must be a count of 0 or more.")
    return each
