"""From a text file in any encoding to chunks of UTF-8 that end at a line end."""

from __future__ import annotations

import codecs
import re
from collections import Counter
from collections.abc import Iterator

from audit.intake import limits
from audit.intake.grids.grid import BATCH_CELLS, Remarks
from audit.intake.grids.source import Bytes
from audit.intake.log import refusal
from audit.intake.vocabulary import terms

CHUNK_BYTES = 16 << 20
_USUAL_LINE_BYTES = 4096
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1257", "cp850", "mac_roman")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
# Signs inside a word, a capital after a small letter, or a run of accents: a wrong code page.
_GARBLED = re.compile(
    r"[^\W\d_][¡-©«-³µ-¹»-¿×÷‚„†‡ˆ‰‹›˜™]+[^\W\d_]|[a-z][À-ÞŠŽŒŸƒ]|[À-ÿ]{4}|\d[À-ß]\d|\ufffd"
)


def utf8_chunks(source: Bytes, encoding: str | None, remarks: Remarks) -> Iterator[bytes]:
    source.stream.seek(0)
    encoding = _marked_encoding(source.stream.read(4096)) or encoding
    for index, chunk in enumerate(_whole_lines(source, _blocks(source, encoding))):
        if index == 0:
            chunk = chunk.removeprefix(codecs.BOM_UTF8)
        if b"\x00" in chunk or len(_CONTROL.findall(chunk, 0, 4096)) > 40:
            remedy = "Give the table as a CSV file or a workbook, or name its --encoding."
            raise refusal(source.place, "This is not a table: it holds binary data.", remedy)
        _check_line_lengths(source, chunk)
        if not _is_utf8(chunk):
            remarks.encoding = remarks.encoding or _guess_code_page(chunk)
            remarks.by_topic["encoding"] = (
                f"Not UTF-8, so read as {remarks.encoding}. If names look wrong, name the code "
                "page, as in --encoding cp1250."
            )
            chunk = _recoded(chunk, remarks.encoding)
        yield chunk


def in_pieces(chunks: Iterator[bytes], width: int) -> Iterator[bytes]:
    """Short lines are padded to the full width, so a chunk of them is cut down to a batch."""
    for chunk in chunks:
        many = chunk.count(b"\n") * width > 2 * BATCH_CELLS
        if many and (middle := _last_line_end(chunk[: len(chunk) // 2]) or chunk.find(b"\n") + 1):
            yield from in_pieces(iter((chunk[:middle], chunk[middle:])), width)
        else:
            yield chunk


def _check_line_lengths(source: Bytes, chunk: bytes) -> None:
    start = 0
    while len(chunk) - start > limits.LINE_BYTES:
        start = chunk.rfind(b"\n", start, start + limits.LINE_BYTES + 1) + 1
        if not start:
            raise limits.past_limit(source.place, "A line", limits.LINE_BYTES, "bytes")


def _recoded(chunk: bytes, code_page: str) -> bytes:
    """In a file that is mostly UTF-8, only the stray bytes are of the code page."""
    kinds = Counter(_is_utf8(line) for line in chunk.split(b"\n") if not line.isascii())
    if kinds[True] <= kinds[False]:
        lines = chunk.split(b"\n")
        return b"\n".join(
            n if _is_utf8(n) else n.decode(code_page, "replace").encode() for n in lines
        )
    strays = {0xDC00 + byte: bytes([byte]).decode(code_page, "replace") for byte in range(128, 256)}
    return chunk.decode(errors="surrogateescape").translate(strays).encode()


def _marked_encoding(start: bytes) -> str | None:
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _blocks(source: Bytes, encoding: str | None) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(encoding)() if encoding else None
    try:
        source.stream.seek(0)
        while block := source.stream.read(CHUNK_BYTES):
            block += b"" if decoder else source.stream.readline(_USUAL_LINE_BYTES)
            position = source.stream.tell()
            yield decoder.decode(block).encode() if decoder else block
            source.stream.seek(position)  # another reading may have moved it
        if decoder:
            decoder.decode(b"", final=True)
    except UnicodeError as error:
        problem = f"The file is not valid {encoding} text."
        remedy = "Save it again as CSV UTF-8, or name its encoding, as in --encoding cp1252."
        raise refusal(source.place, problem, remedy) from error


def _whole_lines(source: Bytes, blocks: Iterator[bytes]) -> Iterator[bytes]:
    pending = next(blocks, b"")
    for block in blocks:
        end = _last_line_end(pending)
        if len(pending) - end > limits.LINE_BYTES:
            raise limits.past_limit(source.place, "A line", limits.LINE_BYTES, "bytes")
        if end:
            yield _plain_line_ends(pending[:end])
        pending = pending[end:] + block  # with nothing left over, neither side is copied
    yield _plain_line_ends(pending.rstrip(b"\x1a\x00"))


def _last_line_end(data: bytes) -> int:
    """Just past the last line end, and outside quotes if such a one is near."""
    mark = b"\n" if b"\n" in data else b"\r"
    # A final CR may be the first half of CR LF.
    last = end = data.rfind(mark, 0, len(data) - (mark == b"\r")) + 1
    quotes = data.count(b'"', 0, end) if b'"' in data else 0
    while quotes % 2 and end and last - end < limits.CELL_CHARACTERS:
        earlier = data.rfind(mark, 0, end - 1) + 1
        quotes -= data.count(b'"', earlier, end)
        end = earlier
    return last if quotes % 2 else end


def _plain_line_ends(chunk: bytes) -> bytes:
    if b"\r" not in chunk:
        return chunk
    chunk = chunk.replace(b"\r\n", b"\n")
    return chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in chunk else chunk


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _guess_code_page(chunk: bytes) -> str:
    """The page that garbles least and spells most known words; failing that, a detector's pick."""
    accented = (line[:500] for line in chunk.split(b"\n") if not _is_utf8(line))
    sample = b"\n".join(list(dict.fromkeys(accented))[:100])

    def badness(page: str) -> tuple[int, int]:
        text = sample.decode(page, "replace")
        return len(_GARBLED.findall(text)), -len(terms(text).meanings)

    best = min(_CODE_PAGES, key=badness)
    if not badness(best)[0]:
        return best
    from charset_normalizer import from_bytes

    detected = from_bytes(sample, cp_isolation=list(_CODE_PAGES)).best()
    return detected.encoding if detected else best
