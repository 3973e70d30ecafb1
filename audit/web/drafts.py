"""Files on their way to the database: read, looked over, then stored once."""

import threading
from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import audit
from audit.api.intake import Guess
from audit.api.overview import History, load_history
from audit.api.store import DRY_RUN_NOTE, for_late_cases
from audit.errors import AuditError, OptionError, StoreError
from audit.intake.progress import ROWS_READ
from audit.questions import Option, keywords_of
from audit.result import Result
from audit.web.tasks import Progress, Task, without_frames
from audit.web.uploads import Uploads, is_a_companion

MODES = ("add", "replace", "append")
_STORE_CHANGED = (
    "Nothing was stored, since the database changed after this page was made. Look over what "
    "would change now."
)
_one_load_at_a_time = threading.Lock()


@dataclass(frozen=True)
class Review:
    """`rehearsal` is the load as a dry run, and `refusal` is why the database would not take it.

    Both hold for as long as its history is `history`.
    """

    guess: Guess
    history: History
    rehearsal: Result | None = None
    refusal: AuditError | None = None

    @property
    def registries(self) -> list[str]:
        rows = self.guess.inspection
        if rows is None:
            return []
        overlaps = rows.tables.get("overlaps", rows)
        return list(dict.fromkeys([*rows["registry"], *overlaps["registry"]]))

    @property
    def notes(self) -> list[str]:
        """On the reading, but for its warnings."""
        rows = self.guess.inspection
        return _new(() if rows is None else rows.notes, self.guess.warnings)

    @property
    def load_notes(self) -> list[str]:
        """On how the files meet what is stored."""
        said = [*self.guess.warnings, *self.notes, DRY_RUN_NOTE]
        return _new(() if self.rehearsal is None else self.rehearsal.notes, said)

    @property
    def can_be_stored(self) -> bool:
        return self.rehearsal is not None and self.rehearsal["load"][0] is not None


@dataclass(frozen=True)
class Stored:
    load: Result
    registries: list[str]
    plan_text: str


class Draft:
    """`revision` counts its readings. A form names the one that it showed, so that what is stored
    is what was seen. Whoever changes a draft holds its `lock`."""

    review: Task[Review]

    def __init__(self, db: Path, uploads: Uploads, sent: tuple[str, ...]) -> None:
        self.db, self.uploads = db, uploads
        self.sent = sent  # the form and the names that it came with
        self.options: list[Option] = []
        self.mode = MODES[0]
        self.own_list: audit.NamedFile | None = None
        self.notice = ""
        self.revision = 0
        self.storing: Task[Stored] | None = None
        self.lock = threading.Lock()
        self.read_again()

    @property
    def files(self) -> list[audit.NamedFile]:
        return [file for file in self.uploads.files if not self._is_no_data(file)]

    @property
    def named(self) -> dict[str, audit.NamedFile]:
        """The uploads that are no data, by the option that names each."""
        plans = [file for file in self.uploads.files if str(file).lower().endswith(".toml")]
        found = {"plan": plans[-1] if plans else None, "conditions": self.own_list}
        return {name: file for name, file in found.items() if file and file in self.uploads.files}

    @property
    def is_stored(self) -> bool:
        return self.storing is not None and self.storing.value is not None

    def read_again(self, notice: str = "") -> None:
        self.revision += 1
        self.notice, self.storing = notice, None
        work = partial(_review, self.files, self._keywords(), self.db, self.mode)
        self.review = Task("Reading your files", work)

    def store(self, review: Review) -> None:
        self.storing = Task("Storing the counts", partial(self._store, review))

    def delete(self) -> bool:
        return self.uploads.delete()

    def _is_no_data(self, file: audit.NamedFile) -> bool:
        return file in self.named.values() or is_a_companion(file)

    def _keywords(self) -> dict[str, Any]:
        keywords = keywords_of(self.options)
        if "suppressed_as" in keywords:
            keywords["suppressed_as"] = _number(keywords["suppressed_as"])
        return keywords | self.named

    def _store(self, review: Review, progress: Progress) -> Stored:
        plan_text = review.guess.plan.to_toml()
        with _one_load_at_a_time, _rows_reported(progress, "Reading the files once more"):
            if load_history(self.db) != review.history:
                raise StoreError(_STORE_CHANGED)
            load = _load(self.files, self._keywords(), self.db, self.mode, dry_run=False)
        self.uploads.delete()
        self.review.value = None  # it holds the first rows
        return Stored(load, review.registries, plan_text)


def _review(
    files: list[audit.NamedFile], keywords: dict[str, Any], db: Path, mode: str, progress: Progress
) -> Review:
    if not files:
        raise OptionError("There is no file of births or cases among these. Add one.")
    with _rows_reported(progress, "Step 1 of 2, seeing what they hold"):
        as_loaded = for_late_cases(keywords) if mode == "append" else keywords
        guess = audit.guess_plan(*files, **as_loaded)
    if guess.inspection is None:
        return Review(guess, ())
    with _rows_reported(progress, "Step 2 of 2, seeing what would change"):
        history: History = ()
        try:
            history = load_history(db)
            return Review(guess, history, _load(files, keywords, db, mode, dry_run=True))
        except AuditError as error:
            return Review(guess, history, refusal=without_frames(error))


def _load(
    files: Iterable[audit.NamedFile], keywords: dict[str, Any], db: Path, mode: str, dry_run: bool
) -> Result:
    replace, append = mode == "replace", mode == "append"
    return audit.load(*files, db=db, replace=replace, append=append, dry_run=dry_run, **keywords)


def _new(notes: Iterable[str], said: Container[str]) -> list[str]:
    return [note for note in dict.fromkeys(notes) if note not in said]


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return float("nan")  # which the API refuses in its own words


@contextmanager
def _rows_reported(progress: Progress, step: str) -> Iterator[None]:
    progress(step)
    usual = ROWS_READ.set(lambda file, rows: progress(f"{step}: {rows:,} rows of {file}"))
    try:
        yield
    finally:
        ROWS_READ.reset(usual)
