"""Uploaded files, kept under names of our choosing for no longer than they are needed."""

import re
import shutil
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from secrets import token_hex

from werkzeug.datastructures import FileStorage

import audit
from audit.errors import OutputError
from audit.intake import limits
from audit.text import printable

TOO_LARGE = (
    f"That is past the limit of {limits.FILE_BYTES // limits.MEGABYTE:,} MB at a time. Check that "
    "it is the right file, or split it, or keep only the columns needed."
)
_LONGEST_NAME = 200
_SAS_FORMATS = "formats"  # the catalogue that serves a whole folder


class Uploads:
    """A folder of files. The name that a file came with is only ever shown."""

    def __init__(self, home: Path) -> None:
        self.folder = home / token_hex(16)
        self.files: list[audit.NamedFile] = []
        self._stems = defaultdict(lambda: token_hex(16), {_SAS_FORMATS: _SAS_FORMATS})

    def add(self, sent: Iterable[FileStorage]) -> None:
        """A file takes the place of an earlier one of its name, as a corrected copy should."""
        earlier = {str(file): file for file in self.files}
        for upload in sent:
            name = _shown_name(upload.filename or "")
            if name in earlier:
                self.remove(earlier.pop(name))
            path = self._path_for(name)
            try:
                self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                upload.save(path)
            except OSError as error:
                path.unlink(missing_ok=True)
                raise OutputError(f"{name} could not be taken in: {error.strerror}.") from error
            self.files.append(audit.NamedFile(path, name))

    def _path_for(self, name: str) -> Path:
        """Names that differ by their ending alone stay so, since companions are found by that."""
        stem, ending = re.findall(r"(?s)^(.*?)(\.[a-z0-9]{1,8})?$", name.lower())[0]
        path: Path = self.folder / (self._stems[stem] + ending)
        return path.with_name(token_hex(16) + ending) if path.exists() else path

    def copy(self, other: "Uploads") -> None:
        for file in other.files:
            with Path(file).open("rb") as stream:
                self.add([FileStorage(stream, str(file))])

    def remove(self, file: audit.NamedFile) -> None:
        self.files.remove(file)
        Path(file).unlink(missing_ok=True)

    def delete(self) -> bool:
        """False if some file is left, as on Windows while it is being read."""
        shutil.rmtree(self.folder, ignore_errors=True)
        return not self.folder.exists()

    def by_their_names(self, message: str) -> str:
        for file in self.files:
            message = message.replace(str(Path(file)), str(file))
        return message


def chosen(sent: Iterable[FileStorage]) -> list[FileStorage]:
    """A browser sends an empty part for a field in which no file was chosen."""
    return [upload for upload in sent if upload.filename]


def _shown_name(name: str) -> str:
    return printable(re.split(r"[/\\]", name)[-1].strip())[-_LONGEST_NAME:] or "file"


def is_a_companion(file: audit.NamedFile) -> bool:
    """Whether it is only read along with another: dBase memos, or SAS's labels."""
    return file.name.lower().endswith((".dbt", ".fpt", ".sas7bcat"))
