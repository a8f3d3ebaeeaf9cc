"""How much a file may hold. Each limit is well above anything real."""

from sellers.files.faults import unreadable
from sellers.refusal import Refusal

MEGABYTE = 1024 * 1024
FILE_BYTES = 1024 * MEGABYTE
UNPACKED_BYTES = 1024 * MEGABYTE
WORKBOOK_MEMORY = 1536 * MEGABYTE
WORKBOOK_SECONDS = 900
SHEETS = 100
ROWS = 6_000_000
COLUMNS = 1000
CELL_CHARACTERS = 4000
LINE_CHARACTERS = 100_000
HEADER_ROWS = 100  # the header is looked for this far down
HELD_ROWS = 50_000


def exceeded(what: str, most: int, unit: str, remedy: str = "Split it into smaller files.") -> Refusal:
    return unreadable(f"{what} is over the limit of {most:,} {unit}.", remedy, code="limit")
