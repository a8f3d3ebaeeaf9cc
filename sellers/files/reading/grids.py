"""Cuts text into rows and cells, a block at a time.

A block is a frame of `row` (counted from 1, as a spreadsheet shows it) and `line`, the row's cells joined by
`GAP`. One string a row lets Polars split millions of rows without a Python object for each cell.
"""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import TextIO

import polars as pl

from sellers.files import limits
from sellers.files.faults import question, unreadable
from sellers.files.reading.encodings import STRAY_BYTES

GAP = "\x1f"
SEPARATORS = {",": "commas", "\t": "tabs", ";": "semicolons", "|": "pipes"}
BLOCK_CHARACTERS = 4 * limits.MEGABYTE
_QUOTES = "A cell with a quotation mark in it must be in quotation marks, with the inner one doubled."


Source = tuple[Path, str]  # a file of text, and its encoding


@dataclass(frozen=True)
class Grid:
    format: str
    head: list[list[str]]  # the first rows, among which is the header
    blocks: Callable[[], Iterator[pl.DataFrame]]
    separator: str = ""  # none in a workbook
    sheet: str = ""
    hidden: bool = False
    dates_from_1904: bool = False
    named_at: int = 0  # where `head` has the clerk's names for the columns, which are no row of the file
    source: Source | None = None  # of text


def text_grids(path: Path, encoding: str) -> list[Grid]:
    with _text(path, encoding) as stream:
        declared = re.match(r'"?sep=([^\n"])"?[^\w\n]*\n', stream.read(100), re.IGNORECASE)
    return [
        Grid(
            f"text separated by {SEPARATORS.get(separator, repr(separator))}",
            read_head(path, encoding, separator),
            partial(read_blocks, path, encoding, separator),
            separator,
            source=(path, encoding),
        )
        for separator in (declared[1] if declared else SEPARATORS)
    ]


def read_head(path: Path, encoding: str, separator: str) -> list[list[str]]:
    with _text(path, encoding) as stream:
        start = stream.read(limits.MEGABYTE).replace(GAP, " ")
    head: list[list[str]] = []
    with suppress(csv.Error):  # under the wrong separator, anything may seem to be quoted
        rows = csv.reader(io.StringIO(start), delimiter=separator, skipinitialspace=separator != " ")
        for row in islice(rows, limits.HEADER_ROWS):
            head.append([cell.replace("\x00", "").strip() for cell in row[: limits.COLUMNS + 1]])
    return head


def read_blocks(path: Path, encoding: str, separator: str) -> Iterator[pl.DataFrame]:
    mark = f"\\x{{{ord(separator):x}}}"
    cell = f'(?:"[^"{mark}]*"|[^"{mark}]*)'
    done = 0
    with _text(path, encoding) as stream:
        texts = _whole_lines(stream)
        for text in texts:
            lines = _split(text.replace(separator, GAP).replace('"', ""))
            if '"' in text and not _split(text).str.contains(f"^{cell}(?:{mark}{cell})*$").all():
                # Quotes that hide a separator, a quote or a line end need a real parser from here on.
                yield from _parsed(chain([text], texts), separator, done)
                return
            yield _block(lines, done)
            done += len(lines)


def read_lines(path: Path, encoding: str) -> Iterator[pl.DataFrame]:
    """Reads a text file in blocks, whose lines are not yet cut into cells."""
    done = 0
    with _text(path, encoding) as stream:
        for text in chain(_whole_lines(stream), [""]):
            yield (block := _block(_split(text), done))
            done += block.height


def block_of(rows: dict[int, list[str]]) -> pl.DataFrame:
    lines = [GAP.join(cell.replace(GAP, " ") for cell in cells) for cells in rows.values()]
    return pl.DataFrame({"row": list(rows), "line": lines}, schema={"row": pl.Int64, "line": pl.String})


@contextmanager
def _text(path: Path, encoding: str) -> Iterator[TextIO]:
    try:
        with path.open(encoding=encoding, errors=STRAY_BYTES) as stream:  # any line end becomes \n
            yield stream
    except UnicodeError:
        raise question(
            "encoding",
            f"The text is damaged, or is not in {encoding}.",
            "Save it as CSV UTF-8, or name its encoding (--encoding).",
        ) from None


def _whole_lines(stream: TextIO) -> Iterator[str]:
    while text := stream.read(BLOCK_CHARACTERS):
        if not text.endswith("\n"):
            text += stream.readline(limits.LINE_CHARACTERS + 1)
        yield text.replace(GAP, " ").removesuffix("\n")


def _split(text: str) -> pl.Series:
    return pl.Series("line", [text]).str.split("\n").explode()


def _parsed(texts: Iterable[str], separator: str, done: int) -> Iterator[pl.DataFrame]:
    padding = re.compile(f'(?<=[^"]") +(?={re.escape(separator)}|$)', re.MULTILINE)
    lines = (line for text in texts for line in io.StringIO(padding.sub("", text) + "\n"))
    batch: list[str] = []
    size = 0
    try:
        for cells in csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ", strict=True):
            line = GAP.join(cells)
            if "\n" in line and _swallowed_a_row(cells, separator):
                raise csv.Error("the cell runs on over whole rows")
            batch.append(line)
            size += len(line) + 50
            if size > BLOCK_CHARACTERS:
                yield _block(pl.Series("line", batch), done)
                done, batch, size = done + len(batch), [], 0
    except csv.Error as error:
        row = done + len(batch) + 1
        if "field limit" in str(error):
            remedy = "Look there for a quotation mark that is never closed."
            raise limits.exceeded(
                f"A cell in row {row:,}", limits.CELL_CHARACTERS, "characters", remedy
            ) from None
        raise unreadable(f"The quotation marks in row {row:,} do not pair up ({error}).", _QUOTES) from None
    if batch:
        yield _block(pl.Series("line", batch), done)


def _swallowed_a_row(cells: list[str], separator: str) -> bool:
    """Whether a quoted cell has taken in other rows.

    Two stray quotes, such as ditto marks, make one cell of everything between them.
    """
    rest = (line for cell in cells for line in cell.split("\n")[1:])
    return any(line.count(separator) >= max(2, len(cells) - 1) for line in rest)


def _block(lines: pl.Series, done: int) -> pl.DataFrame:
    if done + len(lines) > limits.ROWS:
        raise limits.exceeded("The file", limits.ROWS, "rows")
    block = lines.to_frame().select(row=pl.int_range(pl.len()) + done + 1, line="line")
    line = pl.col("line")
    long = block.filter(line.str.len_bytes() >= min(limits.COLUMNS, limits.CELL_CHARACTERS))
    if long.height:
        longest = line.str.split(GAP).list.eval(pl.element().str.len_chars()).list.max()
        for size, what, most, unit in (
            (line.str.len_chars(), "Row", limits.LINE_CHARACTERS, "characters"),
            (line.str.count_matches(GAP, literal=True) + 1, "Row", limits.COLUMNS, "columns"),
            (longest, "A cell in row", limits.CELL_CHARACTERS, "characters"),
        ):
            for row in long.filter(size > most)["row"].head(1):
                raise limits.exceeded(f"{what} {row:,}", most, unit, "Leave out what Citygate does not need.")
    return block
