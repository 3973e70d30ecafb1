"""What the server keeps between requests, and for how long."""

import threading
from secrets import token_urlsafe
from time import time
from typing import Protocol, TypeVar, runtime_checkable

T = TypeVar("T")

IDLE_SECONDS = 3600.0  # by the clock, so that a laptop's sleep counts


@runtime_checkable
class HasFiles(Protocol):
    def delete(self) -> bool:
        """Delete them, and say whether all are gone."""


class Kept:
    """Values under keys that cannot be guessed, each until it has been idle for an hour."""

    def __init__(self) -> None:
        self._values: dict[str, object] = {}
        self._used: dict[str, float] = {}
        self._lock = threading.Lock()

    def put(self, value: object) -> str:
        key = token_urlsafe(12)
        with self._lock:
            self._values[key], self._used[key] = value, time()
        return key

    def get(self, key: str, kind: type[T]) -> T | None:
        with self._lock:
            value = self._values.get(key)
            if not isinstance(value, kind):
                return None
            self._used[key] = time()
            return value

    def all(self, kind: type[T]) -> dict[str, T]:
        """Listing them does not count as using them."""
        with self._lock:
            return {key: value for key, value in self._values.items() if isinstance(value, kind)}

    def drop(self, key: str) -> None:
        with self._lock:
            value = self._values.pop(key, None)
            self._used.pop(key, None)
        if isinstance(value, HasFiles) and not value.delete():
            self._retry(value)

    def drop_idle(self) -> None:
        since = time() - IDLE_SECONDS
        with self._lock:
            idle = [key for key, used in self._used.items() if used < since]
        for key in idle:
            self.drop(key)

    def _retry(self, files: HasFiles) -> None:
        key = self.put(_Leftover(files))
        self._used[key] = -float("inf")


class _Leftover:
    """Files that could not be deleted yet. No page can ask for one."""

    def __init__(self, files: HasFiles) -> None:
        self.delete = files.delete
