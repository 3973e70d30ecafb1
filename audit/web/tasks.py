"""Work that runs beside the pages, so that none of them waits for it."""

import logging
import threading
import time
import traceback
from collections.abc import Callable
from typing import Generic, TypeVar

from audit.errors import AuditError

T = TypeVar("T")
Progress = Callable[[str], None]

OUR_FAULT = (
    "Something went wrong inside registry-audit. The window in which you started it has details "
    "that we would like to see; they hold nothing from your files."
)
_NO_MEMORY = "The computer ran out of memory. Select fewer files, registries or years."


class Task(Generic[T]):
    """Starts at once. `work` is given a function by which to say how far it has come."""

    def __init__(self, title: str, work: Callable[[Progress], T]) -> None:
        self.title, self.step = title, ""
        self.value: T | None = None
        self.error: AuditError | None = None
        self._started = time.monotonic()
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)
        self._thread.start()

    @property
    def seconds(self) -> int:
        return round(time.monotonic() - self._started)

    def is_done(self, within: float = 0) -> bool:
        self._thread.join(within)
        return not self._thread.is_alive()

    def _run(self, work: Callable[[Progress], T]) -> None:
        try:
            self.value = work(self._report)
        except AuditError as error:
            self.error = without_frames(error)
        except MemoryError:
            self.error = AuditError(_NO_MEMORY)
        except BaseException as error:  # polars panics with one that is no Exception
            log_fault(error)
            self.error = AuditError(OUR_FAULT)

    def _report(self, step: str) -> None:
        self.step = step


def without_frames(error: AuditError) -> AuditError:
    """An error that is kept would otherwise keep open the files that its frames were reading."""
    error.__cause__ = error.__context__ = None
    return error.with_traceback(None)


def log_fault(error: BaseException) -> None:
    """Its kind and place, but never its message, which may quote a record."""
    frames = "".join(traceback.format_tb(error.__traceback__))
    logging.getLogger(__name__).error("Internal error: %s\n%s", type(error).__name__, frames)
