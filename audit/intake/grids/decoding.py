"""From a text file in any encoding to chunks of UTF-8 that end at a line end."""

from __future__ import annotations

import codecs
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from audit.intake import limits
from audit.intake.grids.code_pages import code_page
from audit.intake.grids.grid import BATCH_CELLS, Remarks
from audit.intake.grids.source import Bytes
from audit.intake.log import refusal

CHUNK_BYTES = 8 << 20
_USUAL_LINE_BYTES = 4096
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def utf8_chunks(
    source: Bytes, encoding: str | None, remarks: Remarks, longest_line: int = limits.LINE_BYTES
) -> Iterator[bytes]:
    source.stream.seek(0)
    encoding = _marked_encoding(source.stream.read(4096)) or encoding
    for index, chunk in enumerate(_whole_lines(source, _blocks(source, encoding), longest_line)):
        if index == 0:
            chunk = chunk.removeprefix(codecs.BOM_UTF8)
        if b"\x00" in chunk or len(_CONTROL.findall(chunk, 0, 4096)) > 40:
            remedy = "Give the table as a CSV file or a workbook, or name its --encoding."
            raise refusal(source.place, "This is not a table: it holds binary data.", remedy)
        _check_line_lengths(source, chunk, longest_line)
        if not is_utf8(chunk):
            strange = (line for line in io.BytesIO(chunk) if not is_utf8(line))
            chunk = _recoded(chunk, code_page(source.place, islice(strange, 10_000), remarks))
        yield chunk


def in_pieces(chunks: Iterable[bytes], width: int) -> Iterator[bytes]:
    """Short lines are padded to the full width, so a chunk of them is cut down to a batch."""
    for chunk in chunks:
        middle = 0
        if line_ends(chunk) * width > 2 * BATCH_CELLS:
            middle = _last_line_end(chunk[: len(chunk) // 2]) or chunk.find(b"\n") + 1
        if 0 < middle < len(chunk):
            yield from in_pieces((chunk[:middle], chunk[middle:]), width)
        else:
            yield chunk


def line_ends(chunk: bytes) -> int:
    """Several times quicker than `bytes.count`, and other threads run meanwhile."""
    return int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord("\n")))


def _check_line_lengths(source: Bytes, chunk: bytes, longest: int) -> None:
    start = 0
    while len(chunk) - start > longest:
        start = chunk.rfind(b"\n", start, start + longest + 1) + 1
        if not start:
            raise limits.past_limit(source.place, "A line", longest, "bytes")


def _recoded(chunk: bytes, page: str) -> bytes:
    """In a file that is mostly UTF-8, only the stray bytes are of the code page."""
    if chunk.decode(errors="ignore").isascii():
        return chunk.decode(page, "replace").encode()
    kinds = Counter(is_utf8(line) for line in io.BytesIO(chunk) if not line.isascii())
    if kinds[True] <= kinds[False]:
        recoded = io.BytesIO()
        for line in io.BytesIO(chunk):
            recoded.write(line if is_utf8(line) else line.decode(page, "replace").encode())
        return recoded.getvalue()
    strays = {0xDC00 + byte: bytes([byte]).decode(page, "replace") for byte in range(128, 256)}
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


def _whole_lines(source: Bytes, blocks: Iterator[bytes], longest: int) -> Iterator[bytes]:
    pending = next(blocks, b"")
    for block in blocks:
        end = _last_line_end(pending)
        if len(pending) - end > longest:
            raise limits.past_limit(source.place, "A line", longest, "bytes")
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


def is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False
