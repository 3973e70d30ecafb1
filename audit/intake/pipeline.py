"""From files to one `Dataset`: bytes, grids of text, tables, entries, tidy counts."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import polars as pl

from audit.dataset import DEFAULT_CONDITION, Dataset, Source
from audit.errors import Fault, InputError, OptionError, Place
from audit.intake.choices import Choices, option
from audit.intake.counts.reader import read_counts
from audit.intake.entries import Entries
from audit.intake.grids.formats import grids_of
from audit.intake.grids.frames import frame_grid, frame_sha256
from audit.intake.grids.grid import Grid
from audit.intake.grids.source import opened
from audit.intake.layout.blocks import first_table, tables_of
from audit.intake.layout.titles import years_in_names
from audit.intake.log import Log, NoTable
from audit.intake.options import ReadingOptions
from audit.intake.records.legend import check_outcome_codes
from audit.intake.records.reader import Records, read_records
from audit.intake.records.recognition import holds_records
from audit.intake.records.summing import add_records
from audit.intake.registry_names import NamedEntries, Spellings
from audit.intake.tidy.tables import tidy_tables
from audit.intake.unused_options import check_options_were_used, check_renames_were_used
from audit.result import Note
from audit.text import listed

Input = str | os.PathLike[str] | pl.DataFrame


def _has_numbers(grid: Grid) -> bool:
    cells = pl.col(pl.String).str.contains(r"^[\d., ]+$").any()
    return bool(grid.first_batch.select(pl.any_horizontal(False, cells)).item())


class Reading:
    """Files and frames read as one `dataset`, or an `AuditError` that lists their faults.

    `registries` selects; given once, it also names the rows that have no registry. `condition`
    names the cases that have none. `log` tells how they were read, and `mismatch` says if the
    births and the cases share no registry.
    """

    def __init__(
        self,
        inputs: Sequence[Input],
        options: ReadingOptions,
        registries: Sequence[str] = (),
        condition: str | None = None,
    ) -> None:
        if not inputs:
            raise OptionError("Give at least one file.")
        self.log = Log()
        self._choices = Choices.of(options)
        self._choices.several_files = len(inputs) > 1
        self._choices.registries_named = [*registries, *(old for old, _ in self._choices.renames)]
        paths = [os.fspath(given) for given in inputs if isinstance(given, str | os.PathLike)]
        self._choices.years_in_names = years_in_names(paths)
        self._entries = Entries()
        self._records: list[Records] = []
        self._sources: list[Source] = []
        self._sheets: dict[str, list[str]] = {}
        for number, given in enumerate(inputs, start=1):
            with self._collecting_faults():
                self._read(given, number)
        try:
            self._finish(registries, condition or DEFAULT_CONDITION)
        except InputError as error:
            raise self._with_choice_of_sheets(error) from None

    @contextmanager
    def _collecting_faults(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.log.faults += error.faults

    def _read(self, given: Input, number: int) -> None:
        if isinstance(given, pl.DataFrame):
            place = Place(f"data frame {number}" if self._choices.several_files else "data frame")
            sha256 = frame_sha256(given)
            self._read_grids(place.file, lambda: sha256, [frame_grid(place, given)])
            return
        if not isinstance(given, str | os.PathLike):
            raise OptionError(
                f"An input is a path or a polars DataFrame, not {type(given).__name__}."
            )
        with opened(given) as source:
            grids = grids_of(source, self._choices, self.log)
            self._read_grids(source.place.file, source.sha256, grids)

    def _read_grids(self, file: str, sha256: Callable[[], str], grids: list[Grid]) -> None:
        if same := next((source for source in self._sources if source.sha256 == sha256()), None):
            self.log.note(Note(f"{file} has the same content as {same.file}, so it is read once."))
            return
        rows, passed_over, tables_left, unread = 0, [], [], []
        if len(grids) > 1:
            self._choices.files_with_sheets.add(file)
        for grid in grids:
            with self._collecting_faults():
                try:
                    rows += self._read_grid(grid, among_sheets=len(grids) > 1)
                except NoTable as error:
                    passed_over += error.faults
                    unread.append(grid)
                    if len(grids) > 1 and _has_numbers(grid):  # a cover sheet needs no mention
                        tables_left.append(grid.place.sheet)
                    continue
            if len(grids) > 1:
                self._sheets.setdefault(file, []).append(str(grid.place.sheet))
        for records in self._records:
            if records.file == file:
                with self._collecting_faults():
                    check_outcome_codes(records, unread)
        if len(passed_over) == len(grids):
            self.log.faults += passed_over
        for fault in passed_over:
            self.log.skipped.append((fault.place._replace(row=None, column=None), fault.problem))
        if tables_left:
            sheets = listed(f'"{sheet}"' for sheet in tables_left)
            self.log.note(
                Note(f"{file}: no counts were read from the sheet {sheets}; --sheet NAME says why.")
            )
        self._sources.append(Source(file, sha256(), rows))

    def _read_grid(self, grid: Grid, *, among_sheets: bool) -> int:
        first = first_table(grid, self._choices, self.log)
        if holds_records(first):
            self._records.append(read_records(first, among_sheets=among_sheets))
            return int(self._records[-1].counts["records"].sum())
        rows, refusals = [], []
        for table, body in tables_of(first):
            self.log.skipped += [(table.at(line.row), "a title") for line in table.header.titles]
            try:
                rows.append(read_counts(table, body, self._entries))
            except NoTable as error:
                refusals.append(error)
        if not rows:
            raise refusals[0]
        for fault in (fault for refusal in refusals for fault in refusal.faults):
            self.log.note(Note(f"{fault.place}: this table is passed over. {fault.problem}"))
        return sum(rows)

    def _finish(self, registries: Sequence[str], condition: str) -> None:
        choices, entries, log = self._choices, self._entries, self.log
        if log.faults:
            self._add_faults_between_rows(condition)
        check_options_were_used(choices, log)
        spellings = Spellings(choices, registries)
        if self._records:
            add_records(self._records, entries, spellings, condition, choices, log)
        named = NamedEntries(entries, spellings, log)
        check_renames_were_used(choices, spellings.met)
        self.mismatch = named.mismatch()
        if registries and not self.mismatch:
            named.select(registries)
        tables = tidy_tables(entries, condition, log)
        if all(table.is_empty() for table in tables.values()):
            remedy = "Check the --where options." if choices.filters else "Fill the table in."
            raise InputError(Fault(Place(self._sources[0].file), "No counts were found.", remedy))
        fed: dict[str, dict[str, None]] = {source.file: {} for source in self._sources}
        for origin, names in zip(entries.origins, named.by_origin, strict=True):
            for file in origin.files or [origin.place.file]:
                fed[file] |= dict.fromkeys(names)
        sources = tuple(
            replace(
                source, registries=tuple(fed[source.file]), caveats=tuple(log.caveats[source.file])
            )
            for source in self._sources
        )
        self.dataset = Dataset(**tables, sources=sources, notes=log.notes)

    def _add_faults_between_rows(self, condition: str) -> None:
        """Look for repeats and overlaps among the sound rows too, to list every fault at once."""
        entries = self._entries
        for number, origin in enumerate(entries.origins):
            faulty = [
                fault.place.row for fault in self.log.faults if fault.place[:2] == origin.place[:2]
            ]
            entries.frames[number] = entries.frames[number].filter(
                ~pl.col("row").is_in(list(filter(None, faulty)))
            )
        if not self.log.unlisted_faults:
            NamedEntries(entries, Spellings(self._choices, ()), self.log)
            tidy_tables(entries, condition, self.log)
        self.log.stop_at_faults()

    def _with_choice_of_sheets(self, error: InputError) -> InputError:
        """Faults in several sheets mostly mean that the workbook holds tables of other things."""
        file = error.faults[0].place.file
        sheets = self._sheets.get(file, [])
        if len(sheets) < 2 or self._choices.sheets:
            return error
        options = listed((option("--sheet", sheet) for sheet in sheets), 12, "or")
        choice = Fault(
            Place(file),
            "Several sheets hold tables, and not all of them could be read together.",
            f"Mend the faults below, or choose {options}.",
        )
        return InputError([choice, *error.faults], error.total + 1)
