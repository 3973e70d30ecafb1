"""The results behind a comparison of registries, gathered once and already fit to show."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import polars as pl

from audit.ascertainment.comparison import compare, pair_note
from audit.ascertainment.disclosure import Disclosure, as_printed, sums_by, with_totals
from audit.ascertainment.method import Method
from audit.ascertainment.programmes import PUBLISHED_MARK
from audit.ascertainment.worksheet import Worksheet, build_worksheet
from audit.completion.study import Study
from audit.errors import DataError
from audit.names import is_simulated
from audit.report.wording import for_readers


@dataclass(frozen=True)
class ComparisonResults:
    """`rows` is the result of `compare`, plus `label`, `highlight` and `hidden`."""

    sheet: Worksheet
    disclosure: Disclosure | None
    rows: pl.DataFrame
    funnel_limits: pl.DataFrame
    pair: str
    notes: list[str]

    @property
    def assessed(self) -> pl.DataFrame:
        return self.rows.drop_nulls("aoe")

    @property
    def confidence(self) -> float:
        return self.sheet.method.confidence


def comparison_results(
    study: Study,
    method: Method,
    disclosure: Disclosure | None,
    highlight: Sequence[str],
    *,
    benchmark: bool,
) -> ComparisonResults:
    sheet = build_worksheet(study, method)
    if len(sheet.unassessable) == len(study.registries):
        name, reason = sheet.unassessable.row(0)
        raise DataError(f"No registry can be assessed. {name}: {reason}")
    if disclosure is None:
        result = compare(sheet, benchmark=benchmark)
        rows = result.with_columns(hidden=False)
    else:
        totals = disclosure.ratios(sums_by(sheet, "registry"), method)
        hidden = totals.filter("hidden")
        # Left out before comparing, or the overdispersion and the other statistics would tell.
        others = study.only(set(study.registries) - set(hidden["registry"]))
        result = compare(with_totals(build_worksheet(others, method), totals), benchmark=benchmark)
        shown = as_printed(result).with_columns(hidden=False, rounded=True)
        rows = pl.concat([shown, hidden.with_columns(published=False)], how="diagonal_relaxed")
    rows = rows.sort(
        "published", pl.Series(map(_in_reading_order, rows["registry"])), maintain_order=True
    ).with_columns(
        highlight=pl.col("registry").is_in(list(highlight)) & ~pl.col("published"),
        label=pl.when("published")
        .then(pl.col("registry").str.strip_suffix(PUBLISHED_MARK) + PUBLISHED_MARK)
        .otherwise("registry"),
    )
    pair = pair_note(result.settings["ratio_of_ratios"], method.confidence) or ""
    return ComparisonResults(
        sheet,
        disclosure,
        rows,
        result.tables["funnel_limits"],
        pair,
        for_readers([note for note in result.notes if note != pair], hiding=disclosure is not None),
    )


def _in_reading_order(name: str) -> str:
    """Region 2 before Region 10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(12), name.casefold())


def anonymised(study: Study, keep: Sequence[str]) -> Study:
    """The study with numbers for names, and without the notes that may quote a name or a file."""
    secret = "".join(source.sha256 for source in study.data.sources)
    # In an order that the alphabet does not give away.
    others = sorted(
        set(study.registries) - set(keep),
        key=lambda name: hashlib.sha256((secret + name).encode()).digest(),
    )
    digits = len(str(len(study.registries)))
    numbered = (f"Registry {number:0{digits}}" for number in range(1, len(study.registries) + 1))
    labels = (label for label in numbered if label not in keep)
    names = {
        name: label + " (simulated)" * is_simulated(name)
        for name, label in zip(others, labels, strict=False)
    }
    data = study.data.mapped(lambda frame: frame.with_columns(pl.col("registry").replace(names)))
    sources = tuple(
        replace(
            source,
            registries=tuple(names.get(name, name) for name in source.registries),
            caveats=tuple(
                caveat.replace(source.file, "One file")
                for caveat in source.caveats
                if not any(name in caveat.replace(source.file, "") for name in others)
            ),
        )
        for source in data.sources
    )
    return replace(study, data=replace(data, sources=sources, notes=()))
