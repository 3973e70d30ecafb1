"""Every registry's estimate as one `Result`."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import polars as pl
import scipy

from audit.capture_recapture.estimate import Estimate, Model, estimate
from audit.capture_recapture.overlaps import overlaps_in
from audit.capture_recapture.wording import doubt, two_source_caution
from audit.completion.study import Study
from audit.dataset import SOURCE_SEPARATOR
from audit.errors import DataError
from audit.result import Result
from audit.words import Sentence, say, together
from audit.years import periods_text

HOW_TO_GIVE_SOURCES = (
    "Nothing says which sources knew each case.",
    "Name the columns that do with --source COLUMN, or give a file for each source with "
    "--list NAME=FILE and --match-on COLUMN.",
)
_POOR_FIT = 0.01
_NO_MODEL = Model("", math.nan, math.nan, math.nan)


def _numbers(*names: str) -> dict[str, type]:
    return dict.fromkeys(names, float)


_COMPLETENESS = _numbers("completeness", "completeness_lower", "completeness_upper")
_ROWS = {
    **{"registry": str, "years": str},
    **_numbers("seen", "total", "lower", "upper", "missed"),
    **_COMPLETENESS,
    **{"model": str, "range_lower": float, "range_upper": float, "reliable": bool, "reason": str},
}
_SOURCES = {"registry": str, "source": str, **_numbers("cases", "only_here"), **_COMPLETENESS}
_MODELS = {
    **{"registry": str, "model": str},
    **_numbers("total", "lower", "upper", "deviance"),
    **{"df": int, "aic": float, "chosen": bool, "close": bool, "reason": str},
}
_OVERLAPS = {"registry": str, "found_by": str, "cases": float}


def recapture_result(study: Study, confidence: float, model: str | None = None) -> Result:
    estimates = [estimate(one, confidence, model, every_model=True) for one in overlaps_in(study)]
    if not estimates:
        raise DataError(_why_nothing(study))
    tables = {
        "sources": _frame((row for one in estimates for row in source_rows(one)), _SOURCES),
        "models": _frame((row for one in estimates for row in _model_rows(one)), _MODELS),
        "overlaps": _frame((row for one in estimates for row in _overlap_rows(one)), _OVERLAPS),
    }
    rows = list(map(main_row, estimates))
    # Each of many registries has a reason of its own, which its row holds.
    doubts = [
        (row["registry"], together(doubt(row), None if rows[1:] else row["reason"]))
        for row in rows
        if not row["reliable"]
    ]
    others = [(one.overlaps.registry, note) for one in estimates for note in notes_on(one)]
    without = set(study.registries).difference(row["registry"] for row in rows)
    others += [(name, say("No sources are given.").for_operator()) for name in sorted(without)]
    notes = [*_each_once(study, doubts), *study.notes, *_each_once(study, others)]
    settings = {**study.settings, "confidence": confidence, "model": model}
    return Result.of(_frame(rows, _ROWS), notes, settings, tables)


def _each_once(study: Study, notes: list[tuple[str, Sentence]]) -> Iterator[str]:
    registries: dict[Sentence, list[str]] = {}
    for registry, note in notes:
        registries.setdefault(note, []).append(registry)
    for note, names in registries.items():
        yield from study.note(pl.DataFrame({"registry": names}), note)


def main_row(found: Estimate) -> dict[str, Any]:
    overlaps, model = found.overlaps, found.chosen or _NO_MODEL
    return _finite(
        registry=overlaps.registry,
        years=overlaps.years,
        seen=overlaps.seen,
        total=model.total,
        lower=model.lower,
        upper=model.upper,
        missed=model.total - overlaps.seen,
        **_completeness(overlaps.seen, model),
        model=model.name or None,
        range_lower=found.range[0],
        range_upper=found.range[1],
        reliable=found.reliable,
        reason=together(*found.doubts) or None,
    )


def source_rows(found: Estimate) -> Iterator[dict[str, Any]]:
    overlaps = found.overlaps
    for name, cases in overlaps.cases.items():
        yield _finite(
            registry=overlaps.registry,
            source=name,
            cases=cases,
            only_here=overlaps.alone[name],
            **_completeness(cases, found.chosen or _NO_MODEL),
        )


def notes_on(found: Estimate) -> Iterator[Sentence]:
    yield from found.overlaps.notes
    model = found.chosen
    if model and len(found.overlaps.sources) == 2:
        yield two_source_caution()
    if model and model.df and (p := scipy.special.chdtrc(model.df, model.deviance)) < _POOR_FIT:
        yield say("The model fits the overlaps poorly ({p:p}), so its limits may mislead.", p=p)


def _completeness(cases: float, model: Model) -> dict[str, float]:
    shares = (cases / total for total in (model.total, model.upper, model.lower))
    return dict(zip(_COMPLETENESS, shares, strict=True))


def _model_rows(found: Estimate) -> Iterator[dict[str, Any]]:
    for model in found.models:
        row = {"registry": found.overlaps.registry, "model": model.name, **model._asdict()}
        no_limits = {"lower": None, "upper": None} if model.reason else {}
        yield {**row, **no_limits, "chosen": model is found.chosen}


def _overlap_rows(found: Estimate) -> Iterator[dict[str, Any]]:
    overlaps = found.overlaps
    for cell, cases in enumerate(overlaps.cells[1:].tolist(), start=1):
        found_by = SOURCE_SEPARATOR.join(overlaps.found_by(cell))
        yield {"registry": overlaps.registry, "found_by": found_by, "cases": cases}


def _finite(**row: Any) -> dict[str, Any]:
    return {
        name: None if isinstance(value, float) and not math.isfinite(value) else value
        for name, value in row.items()
    }


def _frame(rows: Iterable[dict[str, Any]], schema: dict[str, type]) -> pl.DataFrame:
    return pl.DataFrame([[row[name] for name in schema] for row in rows], schema, orient="row")


def _why_nothing(study: Study) -> str:
    periods = study.table("captures").select("year_from", "year_to")
    if len(periods):
        years = periods_text(periods.iter_rows())
        return f"No sources are given within --years {study.years}. They are given for: {years}."
    if others := sorted(set(study.data.captures["condition"])):
        return (
            f"No sources are given for {study.condition}. "
            f'Choose a condition that has them, as in --condition "{others[0]}".'
        )
    return " ".join(HOW_TO_GIVE_SOURCES)
