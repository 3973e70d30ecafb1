"""The bytes of one input: a file or standard input, unpacked if it is gzip."""

from __future__ import annotations

import hashlib
import io
import os
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, NamedTuple, cast

from audit.errors import AuditError, Place
from audit.files import NamedFile
from audit.intake import limits
from audit.intake.log import refusal

BLOCK_BYTES = 1 << 20
_CHECKSUM_BYTES = 4 << 20
_HELD_BYTES = 2 * limits.MEGABYTE
_PIPED_IN_MEMORY = 64 * limits.MEGABYTE


class Bytes(NamedTuple):
    """`stream` can be read again from the start. `sha256` is of the file as it was given."""

    place: Place
    stream: IO[bytes]
    sha256: Callable[[], str]
    path: Path | None = None
    size: int = limits.FILE_BYTES  # as given, before any unpacking

    def portable(self) -> Path | bytes:
        """What another process needs to read the same."""
        self.stream.seek(0)
        return self.path.resolve() if self.path and self.path.is_file() else self.stream.read()

    def beside(self, suffix: str, stem: str | None = None) -> Path | None:
        """The file in the same folder that has this ending, and the same name or `stem`."""
        if not self.path:
            return None
        wanted = (stem or Path(self.path.name.removesuffix(".gz")).stem) + suffix
        found = self.path.parent.glob("*")
        return next((path for path in found if path.name.lower() == wanted.lower()), None)


@contextmanager
def refusing_damage(place: Place, problem: str, remedy: str) -> Iterator[None]:
    try:
        yield
    except (AuditError, KeyboardInterrupt, SystemExit):
        raise
    # Damaged input fails in many ways, among them Rust panics, which are no Exception.
    except BaseException as error:
        raise refusal(place, problem, remedy) from error


@contextmanager
def opened(given: str | os.PathLike[str]) -> Iterator[Bytes]:
    name = os.fspath(given)
    shown = given.name if isinstance(given, NamedFile) else name
    place = Place("standard input" if name == "-" else shown)
    with ExitStack() as stack:
        try:
            stream = (
                sys.stdin.buffer if name == "-" else stack.enter_context(_open(Path(name), place))
            )
            if name == "-" or not stream.seekable():
                copy = stack.enter_context(tempfile.SpooledTemporaryFile(_PIPED_IN_MEMORY))
                while block := stream.read(BLOCK_BYTES):
                    copy.write(block)
                    _check_size(place, copy.tell())
                stream = cast(io.BufferedReader, copy)
            size = stream.seek(0, os.SEEK_END)
            _check_size(place, size)
            if size <= _HELD_BYTES:  # so that hundreds of files need no more handles than one
                stream.seek(0)
                stream = cast(io.BufferedReader, io.BytesIO(stream.read()))
                stack.close()
            sha256 = stack.enter_context(_checksum(stream, size))
            yield Bytes(
                place,
                _unpacked(place, stream, size),
                sha256,
                None if name == "-" else Path(name),
                size,
            )
        except OSError as error:
            problem = f"It cannot be read: {error.strerror or error}."
            raise refusal(place, problem, "Check the file and its permissions.") from error


def _open(path: Path, place: Place) -> IO[bytes]:
    if path.is_dir():
        raise refusal(place, "This is a folder.", "Name the files in it.")
    if not path.exists():
        raise refusal(place, "There is no such file.", "Check its name and folder.")
    return path.open("rb")


def _check_size(place: Place, size: int) -> None:
    if size > limits.FILE_BYTES:
        raise limits.past_limit(place, "The file", limits.FILE_BYTES // limits.MEGABYTE, "MB")


@contextmanager
def _checksum(stream: IO[bytes], size: int) -> Iterator[Callable[[], str]]:
    """Worked out while the table is read, where a thread can read without moving the stream."""
    starts = range(0, size, _CHECKSUM_BYTES)
    if not hasattr(os, "pread") or not isinstance(stream, io.BufferedReader):
        stream.seek(0)
        known = _digest(stream.read(_CHECKSUM_BYTES) for _ in starts)
        yield lambda: known
        return
    wanted = True
    blocks = (os.pread(stream.fileno(), _CHECKSUM_BYTES, at) for at in starts if wanted)
    with ThreadPoolExecutor(1) as background:
        try:
            yield background.submit(_digest, blocks).result
        finally:
            wanted = False  # a refusal or a Ctrl-C does not wait for the rest


def _digest(blocks: Iterable[bytes]) -> str:
    digest = hashlib.sha256()
    for block in blocks:
        digest.update(block)
    return digest.hexdigest()


def _unpacked(place: Place, stream: IO[bytes], packed: int) -> IO[bytes]:
    stream.seek(0)
    is_gzip = stream.read(2) == b"\x1f\x8b"
    stream.seek(0)
    if not is_gzip:
        return stream
    import gzip
    import zlib

    # The size that a gzip file declares can lie, so count it.
    inner, size, lines = gzip.GzipFile(fileobj=stream, mode="rb"), 0, 0
    try:
        while block := inner.read(BLOCK_BYTES):
            size += len(block)
            limits.check_unpacked(place, packed, size, limits.FILE_BYTES)
            lines += block.count(b"\n") or block.count(b"\r")
            if lines > limits.ROWS:
                raise limits.past_limit(place, "The file", limits.ROWS, "rows")
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        problem = "This gzip file is damaged or cut off."
        raise refusal(place, problem, "Download or copy it again.") from error
    inner.seek(0)
    return cast(IO[bytes], inner)
