"""How much intake will read. Each limit is well above a national file of births."""

from audit.errors import Fault, InputError, Place

MEGABYTE = 1_000_000

FILE_BYTES = 8_000 * MEGABYTE
WORKBOOK_BYTES = 1_000 * MEGABYTE
# Past this size, a packed file may not grow more than `PACKING_RATIO` times.
FREELY_UNPACKED_BYTES = 250 * MEGABYTE
PACKING_RATIO = 200
LINE_BYTES = 4 * MEGABYTE
# A web page may be written on one line.
PAGE_LINE_BYTES = 100 * MEGABYTE
TAG_BYTES = 16 * MEGABYTE
ROWS = 100_000_000
COLUMNS = 5_000
CELL_CHARACTERS = 32_767
# Records are read in batches; a table of counts and a sheet are held whole.
TABLE_CELLS = 100_000_000
SHEET_CELLS = 25_000_000
# Past this many cells, a packed table may hold only `CELLS_PER_PACKED_BYTE`.
FREELY_UNPACKED_CELLS = 10_000_000
CELLS_PER_PACKED_BYTE = 10
PAGE_CELLS = 10_000_000
FAILED_CELLS = 3_000_000
# A workbook may store a long text once and show it in any number of cells.
SHEET_CHARACTERS = 250_000_000
SHEET_ROWS = 1_048_576
TABLES_PER_SHEET = 1_000


def past_limit(place: Place, what: str, limit: int, unit: str) -> InputError:
    return InputError(
        Fault(
            place,
            f"{what} is past the limit of {limit:,} {unit}.",
            "Check that it is the right file, or split it, or keep only the columns needed.",
        )
    )


def table_cells(file_bytes: int) -> int:
    return min(TABLE_CELLS, max(FREELY_UNPACKED_CELLS, file_bytes * CELLS_PER_PACKED_BYTE))


def check_text(place: Place, characters: int) -> None:
    if characters > SHEET_CHARACTERS:
        raise past_limit(place, "A sheet's text", SHEET_CHARACTERS, "characters")


def check_unpacked(place: Place, packed: int, unpacked: int, most: int) -> None:
    allowed = min(most, max(FREELY_UNPACKED_BYTES, packed * PACKING_RATIO))
    if unpacked > allowed:
        raise past_limit(place, "Its unpacked size", allowed // MEGABYTE, "MB")
