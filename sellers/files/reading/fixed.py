"""Files with no separators, whose columns are at fixed positions, as mainframes write them.

The columns are cut out and figures are written in the ordinary way, so the rest of the reader sees a table.
Whatever lies between the given columns becomes unused columns, so that it still tells rows apart.
"""

import hashlib
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import polars as pl

from sellers.files import limits
from sellers.files.columns import ColumnType
from sellers.files.faults import BadFile, question, shown
from sellers.files.options import Options
from sellers.files.reading.grids import GAP, Grid, read_lines
from sellers.files.reading.schema import Schema

FORMAT = "text with columns at fixed positions"
HOW = "--widths NAME=FROM-TO[:DECIMALS],…"
MOST_DECIMALS = 9
_SPAN = re.compile(r"\s*([^=]+?)\s*=\s*(\d{1,5})\s*(?:-\s*(\d{1,5}))?\s*(?::\s*(\d\d?))?\s*", re.ASCII)
_HEADER_RECORD = re.compile(r"(?i)\s*(hdr|header)")
_TRAILER_RECORD = r"(?i)^\s*(?:trl|trailer|t ?\d{1,9}\s*$)"
_TOTAL = r"(?i)^\W*(?:grand |sub ?)?totals?\b"
_DATE_LIKE = re.compile(r"(?:19|20)\d{4}(?:\d\d)?|\d{4}(?:19|20)\d\d|\w{1,4}[-/.]\w{1,4}(?:[-/.]\w{1,4})?")
# In zoned decimal, the last digit carries the sign.
_OVERPUNCH = {
    letter: f"{digit}{sign}"
    for sign, letters in (("", "{ABCDEFGHI"), ("-", "}JKLMNOPQR"))
    for digit, letter in enumerate(letters)
}


@dataclass(frozen=True)
class Span:
    """A column's positions, counted from 1 and including both ends."""

    name: str
    first: int
    last: int
    decimals: int = 0  # implied
    holds: ColumnType | None = None  # None for what lies between the given columns

    def __str__(self) -> str:
        return f"{self.name}={self.first}-{self.last}" + (f":{self.decimals}" if self.decimals else "")

    def of(self, line: str) -> str:
        return line[self.first - 1 : self.last].strip()


def parse(widths: str, kind: Schema) -> list[Span]:
    """The spans, from left to right."""
    spans = sorted(
        (_span(text, kind) for text in widths.split(",") if text.strip()), key=lambda span: span.first
    )
    if not spans:
        raise _bad("No positions were given.", "Write them as account=1-10,start=11-18.")
    for before, after in pairwise(spans):
        if after.first <= before.last:
            raise _bad(
                f"The positions {before} and {after} overlap.", "They count from 1 and include both ends."
            )
    names = [span.name for span in spans]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise _bad(f"The column {twice} is given twice.", "Give it once.")
    return spans


def grid(path: Path, encoding: str, kind: Schema, options: Options) -> Grid:
    spans, lines = parse(options.widths or "", kind), first_lines(path, encoding)
    titles = _count_titles(lines, spans)
    columns = _with_gaps(spans)
    blocks = partial(_blocks, path, encoding, columns, lines[:titles])
    numbered = pl.DataFrame(
        {"row": range(len(lines)), "line": lines}, schema={"row": pl.Int64, "line": pl.String}
    )
    sample = [line.split(GAP) for line in _cut(numbered[titles:], columns)["line"]]
    headings = [kind.heading_for(span.name, options) for span in columns]
    return Grid(
        FORMAT, [*([line.strip()] for line in lines[:titles]), headings, *sample], blocks, named_at=titles + 1
    )


def first_lines(path: Path, encoding: str) -> list[str]:
    return next(read_lines(path, encoding))["line"].head(limits.HEADER_ROWS).to_list()


def signature(widths: str) -> str:
    return hashlib.sha256(f"fixed width\n{widths}".encode()).hexdigest()


def record_length(lines: list[str], spans: list[Span]) -> int:
    return max(map(len, _records(lines, spans)), default=0)


def fitting(lines: list[str], kind: Schema, layouts: Mapping[str, dict[str, Any]]) -> list[dict[str, Any]]:
    """The remembered layouts that these lines could have: as long a record, with dates where it has them."""
    exact, trimmed = [], []
    for layout in layouts.values():
        if "widths" not in layout:
            continue
        spans = parse(layout["widths"], kind)
        records, length = _records(lines, spans), record_length(lines, spans)
        dated = [span for span in spans if span.holds in (ColumnType.DAY, ColumnType.MONTH)]
        cells = [cell for span in dated for record in records if (cell := span.of(record)).strip("0")]
        if sum(bool(_DATE_LIKE.fullmatch(cell)) for cell in cells) * 10 < len(cells) * 9 or (
            dated and not cells
        ):
            continue
        if length == layout["record_length"]:
            exact.append(layout)
        elif dated and spans[-1].first <= length <= max(layout["record_length"], spans[-1].last):
            trimmed.append(layout)  # blanks at the ends of lines are often lost on the way
    return exact or trimmed


def _bad(message: str, remedy: str) -> BadFile:
    return question("widths", message, remedy)


def _span(text: str, kind: Schema) -> Span:
    parts = _SPAN.fullmatch(text)
    if not parts:
        raise _bad(
            f"'{shown(text)}' is not NAME=FROM-TO or NAME=FROM-TO:DECIMALS.", "Write it as ccf=34-42:1."
        )
    name, first, decimals = parts[1], int(parts[2]), int(parts[4] or 0)
    last = int(parts[3] or first)
    column = kind.column.get(name) or next(
        (each for each in kind.columns if each.rank(name) is not None), None
    )
    if column is None:
        raise _bad(
            f"Files of this kind have no column '{shown(name)}'.", f"Name one of: {', '.join(kind.column)}."
        )
    if not 1 <= first <= last:
        raise _bad(
            f"{name} cannot run from {first} to {last}.", "Positions count from 1, from left to right."
        )
    if decimals > (MOST_DECIMALS if column.holds is ColumnType.FIGURE else 0):
        raise _bad(f"{name} cannot have {decimals} implied decimals.", f"Give it as {name}={first}-{last}.")
    return Span(name, first, last, decimals, column.holds)


def _with_gaps(spans: list[Span]) -> list[Span]:
    columns, at = [], 1
    for span in spans:
        if span.first > at:
            columns.append(Span(f"positions {at} to {span.first - 1}", at, span.first - 1))
        columns.append(span)
        at = span.last + 1
    return [*columns, Span(f"positions from {at}", at, limits.LINE_CHARACTERS)]


def _count_titles(lines: list[str], spans: list[Span]) -> int:
    """A header record, or lines at the top with no digit where dates and figures go."""
    typed = [span for span in spans if span.holds in (ColumnType.DAY, ColumnType.MONTH, ColumnType.FIGURE)]
    for number, line in enumerate(lines):
        worded = typed and not all(re.search(r"\d", span.of(line)) or not span.of(line) for span in typed)
        bare = typed and not any(re.search(r"\d", span.of(line)) for span in typed)
        prose = (
            worded
            and len(re.findall(r"[A-Za-z]{3,} ", line)) > 2
            and not any(_DATE_LIKE.fullmatch(span.of(line)) for span in typed)
        )
        if not (bare or prose or not line.strip() or (number == 0 and _is_header_record(lines, typed))):
            return number
    return 0


def _is_header_record(lines: list[str], typed: list[Span]) -> bool:
    """HDR, or a bare H where the next record has another type and this one lacks a date or figure."""
    first, second = [*lines, ""][:2]
    lettered = (
        first.startswith("H") and not second.startswith("H") and not all(span.of(first) for span in typed)
    )
    return bool(_HEADER_RECORD.match(first)) or (lettered and len(first.rstrip()) * 2 < len(second.rstrip()))


def _records(lines: list[str], spans: list[Span]) -> list[str]:
    body = lines[_count_titles(lines, spans) :]
    return [line for line in body if line.strip(" \x1a") and not re.match(_TRAILER_RECORD, line)]


def _blocks(path: Path, encoding: str, columns: list[Span], titles: list[str]) -> Iterator[pl.DataFrame]:
    for block in read_lines(path, encoding):
        # A printed report repeats its headings on every page.
        yield _cut(block.filter(~pl.col("line").is_in(titles)) if titles else block, columns)


def _cut(block: pl.DataFrame, columns: list[Span]) -> pl.DataFrame:
    line = pl.col("line")
    cells = block.with_columns(
        line.str.slice(span.first - 1, span.last - span.first + 1)
        .str.strip_chars(" \x0c")
        .alias(f"cell {span.name}")
        for span in columns
    )
    for at, span in enumerate(columns):
        cell = pl.col(f"cell {span.name}")
        if span.holds is ColumnType.FIGURE:
            cells = cells.with_columns(_figures(cells, columns, at))
        elif span.holds is ColumnType.DAY:
            cells = cells.with_columns(cell.str.replace(r"^0+$", ""))
    joined = pl.concat_str([f"cell {span.name}" for span in columns], separator=GAP)
    dated = [
        pl.col(f"cell {span.name}") for span in columns if span.holds in (ColumnType.DAY, ColumnType.MONTH)
    ]
    if dated and block["line"].str.contains(_TOTAL).any():  # its label may lie across several columns
        figures = [
            pl.col(f"cell {span.name}") if span.holds is ColumnType.FIGURE else pl.lit("") for span in columns
        ]
        is_total = line.str.contains(_TOTAL) & ~pl.concat_str(dated).str.contains(r"\d")
        total = pl.concat_str(pl.lit("Total"), *figures[1:], separator=GAP)
        joined = pl.when(is_total).then(total).otherwise(joined)
    count = line.str.extract(r"^\D*0*(\d{1,9})\s*$")
    trailer = pl.concat_str(pl.lit("Trailer"), count, separator=" ", ignore_nulls=True)
    return cells.select(
        "row", line=pl.when(line.str.contains(_TRAILER_RECORD)).then(trailer).otherwise(joined)
    )


def _figures(cells: pl.DataFrame, columns: list[Span], at: int) -> pl.Series:
    """The column's figures with their signs in front and their decimal points put in."""
    span, line = columns[at], cells["line"]
    texts = cells[f"cell {span.name}"]
    if texts.str.contains(r"\D$").any():
        last = texts.str.slice(-1)
        zoned = texts.str.contains(r"^\d+[{}A-R]$")
        texts = (texts.str.head(-1) + last.replace(_OVERPUNCH)).zip_with(zoned, texts)
        texts = texts.str.replace(r"^([\d.,]+) *(?:-|CR)$", "-$1").str.replace(
            r"^([\d.,]+) *(?:\+|DR|DB)$", "$1"
        )
    if span.decimals:
        digits = texts.str.extract(r"^[-+]? *(\d+)$").str.zfill(span.decimals + 1)
        pointed = (
            texts.str.extract(r"^(-?)")
            + digits.str.head(-span.decimals)
            + "."
            + digits.str.tail(span.decimals)
        )
        # With a fourth place, nobody need wonder whether 1.205 is over a thousand.
        texts = (pointed + ("0" if span.decimals == 3 else "")).fill_null(texts)
        # A line that stops short has lost digits, unless all that it lacks is the blank of a plus sign.
        length = line.str.len_chars()
        full_digits = (line.str.slice(span.last - 1, 1).str.contains(r"[\d{}A-R]")).any()
        short = (length < span.last - (0 if full_digits else 1)) & digits.is_not_null()
        texts = (texts + " (the line stops short)").zip_with(short, texts)
    for place, beside in ((span.last, at + 1), (span.first - 2, at - 1)):
        if beside >= 0 and columns[beside].holds is None:
            stray = (line.str.slice(place, 1) == "-") & (texts != "")
            texts = (texts + f" (with a minus sign in position {place + 1})").zip_with(stray, texts)
    return texts.alias(f"cell {span.name}")
