"""The folder that holds uploads while the server runs. Only its owner can open it."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

_PREFIX = "registry-audit-pages-"
# The lock ends with its process, however that ends. The mark is written once the lock is held.
_LOCK, _MARK = "running.lock", "started"


@contextmanager
def private_folder() -> Iterator[Path]:
    """Meanwhile it takes every temporary file too, since the libraries spool uploads to those."""
    home = Path(tempfile.gettempdir())
    for earlier in home.glob(f"{_PREFIX}*"):
        _remove_if_abandoned(earlier)
    folder = Path(tempfile.mkdtemp(prefix=_PREFIX))
    usual, tempfile.tempdir = tempfile.tempdir, str(folder)
    try:
        with FileLock(folder / _LOCK):
            (folder / _MARK).touch()
            yield folder
    finally:
        tempfile.tempdir = usual
        _remove(folder)


def _remove_if_abandoned(folder: Path) -> None:
    with suppress(OSError):  # which includes the lock being held
        if _is_ours(folder) and (folder / _MARK).exists():
            with FileLock(folder / _LOCK, timeout=0):
                pass
            _remove(folder)


def _is_ours(folder: Path) -> bool:
    """On Windows, each user has a temporary folder of their own."""
    mine = not hasattr(os, "geteuid") or folder.lstat().st_uid == os.geteuid()
    return mine and not folder.is_symlink()


def _remove(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    with suppress(OSError):
        (folder / _MARK).touch()  # if a file was still open, the next start tries again
