"""Adds up parts of a whole, such as the sexes, once, and checks them against their total."""

from __future__ import annotations

from collections.abc import Iterator

import polars as pl

from audit.caveats import PART_OF_THE_BIRTHS
from audit.dataset import PERIOD
from audit.errors import Place
from audit.intake.entries import TOTAL, Entries
from audit.intake.findings import Caveat, Finding, Remark, answer, as_role, keeping, leaving_out
from audit.intake.log import quoted
from audit.intake.plan.model import Part
from audit.intake.plan.roles import ACROSS
from audit.intake.tidy.cells import CELL_COLUMNS, CELL_KEYS, differs, summed, without_repeats
from audit.intake.tidy.log import Log
from audit.intake.tidy.mismatches import note_mismatches
from audit.intake.tidy.surplus import surplus_labels
from audit.intake.vocabulary import says, terms
from audit.questions import Question, option_text
from audit.text import listed

_MOST_LABELS_COMPARED = 40


def without_parts(cells: pl.DataFrame, entries: Entries, log: Log) -> pl.DataFrame:
    """Tables that are broken down in the same way are one table, however many files hold it."""
    shapes: dict[frozenset[str], list[int]] = {}
    for number, origin in enumerate(entries.origins):
        shapes.setdefault(frozenset(part.key for part in origin.parts), []).append(number)
    wholes = []
    for numbers in shapes.values():
        parts = list(
            {part.key: part for n in numbers for part in entries.origins[n].parts}.values()
        )
        keys = [part.key for part in parts]
        mine = cells.filter(pl.col("origin").is_in(numbers))
        if mine.is_empty():
            continue
        mine = without_repeats(mine.select(*CELL_COLUMNS, *keys), [*CELL_KEYS, *keys], entries, log)
        while parts:
            part = parts.pop()
            mine = _add_up(mine, part, [*CELL_KEYS, *(other.key for other in parts)], entries, log)
        wholes.append(mine.select(CELL_COLUMNS))
    return pl.concat(wholes) if wholes else cells.select(CELL_COLUMNS)


def _add_up(
    cells: pl.DataFrame, part: Part, keys: list[str], entries: Entries, log: Log
) -> pl.DataFrame:
    is_total = pl.col(part.key) == TOTAL
    pieces, totals = cells.filter(~is_total), cells.filter(is_total).drop(part.key)
    sums = summed(pieces, keys, pl.len().alias("pieces"))
    alone = sums.join(totals, on=keys, how="anti", nulls_equal=True)
    several = alone.filter(pl.col("pieces") > 1)
    if several.height:
        untotalled = pieces.join(several, on=keys, how="semi", nulls_equal=True)
        _check_sum_is_safe(untotalled, part, keys, entries, log)
    for _, alike in cells.group_by(pl.col("measure") == "births", maintain_order=True):
        log.extend(_on_a_lone_piece(alike, part, entries))
    added = sums.select(*keys, "pieces", added="known", added_hidden="hidden")
    totals = totals.join(added, on=keys, how="left", nulls_equal=True, maintain_order="left")
    whole = (pl.col("hidden") == 0) & (pl.col("added_hidden") == 0)
    off = (whole & differs(pl.col("known"), pl.col("added"))).fill_null(False)
    # Parts that seldom match their total are not all of it, or overlap. Then the total stands.
    compared = (whole & (pl.col("known") + pl.col("added") > 0)).sum().over(*PERIOD, "measure")
    partition = (2 * off.sum().over(*PERIOD, "measure") <= compared) & (pl.col("pieces") > 1)
    usable = (pl.col("hidden") > 0) & (pl.col("added_hidden") == 0) & (pl.col("pieces") > 1)
    totals = totals.with_columns(
        off=off, use_parts=(partition & (off | usable) & part.sure).fill_null(False)
    )
    for use_parts, used in ((True, "The parts are used."), (False, "The totals are used.")):
        found = totals.filter("off", pl.col("pieces") > 1, use_parts=use_parts)
        note_mismatches(
            found.iter_rows(named=True), f"the parts by {quoted(part.name)}", used, entries, log
        )
    for origin in totals.filter(pl.col("pieces") > 1)["origin"].unique().sort().head(1):
        hint = (
            ""
            if part.sure
            else f" If they are registries, add {option_text('column', f'registry={part.handle}')}."
        )
        log.remark(
            entries.origins[origin].place,
            f"The parts by {quoted(part.name)} are counted once, and checked against their "
            f"totals.{hint}",
        )
    totals = totals.with_columns(
        known=pl.when("use_parts").then("added").otherwise("known"),
        hidden=pl.when("use_parts").then("added_hidden").otherwise("hidden"),
    )
    columns = [*keys, "known", "hidden", "origin", "row"]
    return pl.concat([alone.select(columns), totals.select(columns)])


def _on_a_lone_piece(cells: pl.DataFrame, part: Part, entries: Entries) -> Iterator[Finding]:
    """Of the births, or of the cases, when no other part stands beside it."""
    labels = set(cells[part.key].unique())
    if len(pieces := labels - {TOTAL}) != 1 or not (label := pieces.pop()):
        return
    origin, found = entries.origins[cells["origin"][0]], terms(label)
    if TOTAL in labels and found.has("basis"):
        yield Remark(
            origin.place,
            f"The counts by {quoted(label)} are not read, but those beside them. If the registry "
            f"covers these, add {option_text(*keeping(part.handle, label))}.",
        )
    if TOTAL in labels or not found.has("piece"):
        return
    yield Remark(
        origin.place,
        f"These counts are for {quoted(label)} alone. Check that they are all the births or cases.",
    )
    # A few cases may all be girls, a city's births all urban, and the parent always a woman.
    of_mothers = says(label, "women") or terms(part.name).has("parent", "mother")
    if cells["measure"][0] == "births" and not (found.has("by_setting") or of_mothers):
        yield Caveat(origin.place.file, PART_OF_THE_BIRTHS)


def _check_sum_is_safe(
    pieces: pl.DataFrame, part: Part, keys: list[str], entries: Entries, log: Log
) -> None:
    pieces = pieces.sort("origin", "row")
    labels = pieces[part.key].unique(maintain_order=True).to_list()
    first = pieces.row(0, named=True)
    place = entries.origins[first["origin"]].place
    at = place._replace(row=first["row"], column=part.name)
    # Labels that hardly repeat may be identifiers.
    public = part.handle == ACROSS or len(labels) <= 3 or 2 * len(labels) <= pieces.height
    shown = labels if public else []
    if not part.sure:
        has_ages = entries.origins[first["origin"]].has_ages
        log.append(_told_apart_only(at, part, shown, has_ages))
    elif surplus := _counted_twice(pieces, part, keys):
        problem = "Some of these labels overlap the others, so their sum would count twice."
        options = (leaving_out(part.handle, label) for label in surplus)
        log.append(Question(at, problem, (answer("To leave them out", *options),)))
    elif subtotal := _subtotal_among(pieces, part, labels, keys):
        problem = (
            f"{quoted(subtotal)} looks like a total of other labels here, so adding them all "
            "would count twice."
        )
        leave_out = answer("To leave it out", leaving_out(part.handle, subtotal))
        log.append(Question(at, problem, (leave_out,)))
    else:
        log.remark(
            place, f"The parts by {quoted(part.name)} are added up: {listed(shown) or 'all'}."
        )


def _told_apart_only(at: Place, part: Part, labels: list[str], has_ages: bool) -> Question:
    named = [label for label in labels if label]
    answers = [answer(f"For {quoted(label)}", keeping(part.handle, label)) for label in named[:4]]
    # Births by residence and by occurrence are the same births, and so are those by each parent.
    if not any(terms(text).has("basis", "parent") for text in (part.name, *named)):
        once = "If each birth or case is under one label only"
        answers.append(answer(once, as_role("part", part.handle)))
    answers.append(answer("If they are registries", as_role("registry", part.handle)))
    if not has_ages and part.handle != ACROSS:
        answers.append(
            answer("If they are the mother's ages", as_role("maternal_age", part.handle))
        )
    which = f"this: {listed(map(quoted, labels))}" if labels else "this column"
    problem = f"The same year and age has several counts, told apart only by {which}."
    return Question(at, problem, tuple(answers), "" if named else "--where picks one label.")


def _counted_twice(pieces: pl.DataFrame, part: Part, keys: list[str]) -> list[str]:
    together = pieces.group_by(keys, maintain_order=True).agg(part.key)[part.key]
    found = (surplus_labels(labels) for labels in together.unique(maintain_order=True).to_list())
    return next(filter(None, found), [])


def _subtotal_among(
    pieces: pl.DataFrame, part: Part, labels: list[str], keys: list[str]
) -> str | None:
    """A label whose counts equal those of a run of its neighbours, cell after cell."""
    if not 2 < len(labels) <= _MOST_LABELS_COMPARED:
        return None
    counts = (
        pieces.group_by(keys)
        .agg(
            pl.col("known").filter(pl.col(part.key) == label).sum().alias(str(at))
            for at, label in enumerate(labels)
        )
        .drop(keys)
    )
    sums = counts.sum().row(0)
    for at, label in enumerate(labels):
        runs = [range(at + 1, end) for end in range(at + 3, len(labels) + 1)]
        runs += [range(start, at) for start in range(at - 1)]
        runs.append(range(len(labels)))
        for run in runs:
            others = [n for n in run if n != at]
            if sums[at] >= 50 and abs(sum(sums[n] for n in others) - sums[at]) <= 0.01 * sums[at]:
                own, added = (
                    counts[str(at)],
                    counts.select(pl.sum_horizontal(map(str, others))).to_series(),
                )
                if ((own - added).abs() <= 0.01 * own).sum() >= 0.8 * len(own):
                    return label
    return None
