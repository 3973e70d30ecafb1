"""Writing files safely: whole or not at all, never over an input, and with text kept as text."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from audit.errors import OutputError

PathLike = str | os.PathLike[str]

# A spreadsheet runs a CSV cell that starts with one of these as a formula.
_FORMULA = r"^('*[=+\-@\t\r])"
_DUCKDB_PAGE = 4096
_IN_USE = (
    "could not set lock",
    "another process",
    "already open",
    "different configuration",
    "file handle conflict",
)


@dataclass(frozen=True)
class NamedFile:
    """A file that is read from `path`, and spoken of as `name`, as an upload is."""

    path: PathLike
    name: str

    def __fspath__(self) -> str:
        return os.fspath(self.path)

    def __str__(self) -> str:
        return self.name


@contextmanager
def written_whole(
    target: PathLike, never_over: Iterable[PathLike] = (), *, over_database: bool = False
) -> Iterator[Path]:
    """Yield a scratch path beside `target`, which takes its place only if the block succeeds."""
    path = Path(target)
    if not over_database:
        refuse_to_overwrite(path, never_over)
    scratch = path.with_name(f".{os.getpid()}-{os.urandom(4).hex()}.partial")
    try:
        if path.is_dir():
            raise OutputError(f"{path} is a folder. Give a file name.")
        if not path.parent.is_dir():
            raise OutputError(f"Cannot write {path}: there is no folder {path.parent}.")
        yield scratch
        scratch.replace(path)
    except OSError as error:
        raise OutputError(f"Cannot write {path}: {error.strerror or error}.") from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def refuse_to_overwrite(target: Path, protected: Iterable[PathLike]) -> None:
    """Refuse a target that is one of the protected files, under any name, or any database."""
    with suppress(OSError):
        if not target.is_file():
            return
        if any(Path(other).exists() and target.samefile(other) for other in protected):
            raise OutputError(f"{target} is one of the inputs. Choose another name with -o.")
        if looks_like_duckdb(target):
            raise OutputError(f"{target} is a database. Choose another name with -o.")


def looks_like_duckdb(path: Path) -> bool:
    """DuckDB is asked first: reading the header of a database that is open here would unlock it."""
    size = path.stat().st_size
    if size and size % _DUCKDB_PAGE == 0:
        import duckdb

        offline = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
        try:
            duckdb.connect(path.absolute(), read_only=True, config=dict(offline)).close()
        except duckdb.Error as error:
            return is_in_use(error) or has_duckdb_header(path)
    return has_duckdb_header(path)


def has_duckdb_header(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(12)[8:] == b"DUCK"


def is_in_use(error: Exception) -> bool:
    """Whether DuckDB failed because this program or another has the file open."""
    return any(sign in str(error).lower() for sign in _IN_USE)


def csv_text(frame: pl.DataFrame) -> str:
    """A frame as CSV, with an apostrophe before text that a spreadsheet would run."""
    return frame.with_columns(pl.col(pl.String).str.replace(_FORMULA, "'$1")).write_csv()


def write_csv(frame: pl.DataFrame, target: PathLike) -> None:
    if Path(target).suffix.lower() not in ("", ".csv", ".txt"):
        raise OutputError(f"{target} would hold CSV. Give it a name that ends in .csv.")
    with written_whole(target) as scratch:
        scratch.write_bytes(csv_text(frame).encode())


def unguarded(text: pl.Expr) -> pl.Expr:
    """Take off the apostrophe that `csv_text` adds, so that an export loads again unchanged."""
    return text.str.replace(_FORMULA.replace("^", "^'"), "$1")
