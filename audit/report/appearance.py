"""What a registry can make its own: title, organisation, logo, foreword, paper and templates."""

import base64
from dataclasses import dataclass
from pathlib import Path

from audit.errors import DataError, OptionError
from audit.files import PathLike

PAPERS = ("a4", "letter")
_MAX_BYTES = 5_000_000
_IMAGE_SIGNS = {b"\x89PNG": "image/png", b"\xff\xd8\xff": "image/jpeg"}


@dataclass(frozen=True)
class Appearance:
    """`logo` is a data address and `foreword` is paragraphs, so that rendering reads no file."""

    title: str | None = None
    organisation: str | None = None
    logo: str | None = None
    foreword: tuple[str, ...] = ()
    templates: Path | None = None
    paper: str = "a4"


def choose_appearance(
    title: str | None = None,
    organisation: str | None = None,
    logo: PathLike | None = None,
    foreword: PathLike | None = None,
    templates: PathLike | None = None,
    paper: str = "a4",
) -> Appearance:
    if paper.lower() not in PAPERS:
        raise OptionError(f'--paper "{paper}" is not a4 or letter.')
    if templates is not None and not Path(templates).is_dir():
        raise DataError(f"--templates {templates} is not a folder. Check its name.")
    return Appearance(
        title,
        organisation,
        None if logo is None else _data_address(Path(logo)),
        () if foreword is None else paragraphs(foreword, "--foreword"),
        None if templates is None else Path(templates),
        paper.lower(),
    )


def names_a_file(given: PathLike) -> bool:
    """A registry's own words are the text itself, unless they are the name of a text file."""
    return not isinstance(given, str) or given.lower().endswith((".txt", ".md"))


def _read(path: Path, option: str) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise DataError(f"Cannot read {option} {path}: {error.strerror}.") from error
    if len(content) > _MAX_BYTES:
        raise DataError(f"{option} {path} is larger than 5 MB. Use a smaller file.")
    return content


def _data_address(path: Path) -> str:
    content = _read(path, "--logo")
    kind = next((kind for sign, kind in _IMAGE_SIGNS.items() if content.startswith(sign)), None)
    if kind is None and b"<svg" in content[:4096]:
        kind = "image/svg+xml"
    if kind is None or not _is_whole_image(content, kind):
        raise DataError(f"--logo {path} is not a whole PNG, JPEG or SVG image. Save it as one.")
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def _is_whole_image(content: bytes, kind: str) -> bool:
    """WeasyPrint only logs an image that it cannot draw, and the report would lack its logo."""
    import io
    from xml.etree import ElementTree

    from PIL import Image

    try:
        if kind == "image/svg+xml":
            ElementTree.fromstring(content)
        else:
            Image.open(io.BytesIO(content)).load()
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError):
        return False
    return True


def paragraphs(given: PathLike, option: str) -> tuple[str, ...]:
    text = str(given)
    if names_a_file(given):
        content = _read(Path(given), option)
        utf16 = content.startswith((b"\xff\xfe", b"\xfe\xff"))
        try:
            text = content.decode("utf-16" if utf16 else "utf-8-sig")
        except UnicodeError as error:
            raise DataError(f"{option} {given} is not UTF-8 text. Save it as that.") from error
    blocks = "\n".join(line.strip() for line in text.splitlines()).split("\n\n")
    return tuple(" ".join(block.split()) for block in blocks if block.strip())
