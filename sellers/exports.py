"""The one writer of every export: numbers as numbers, text as text, and never a formula."""

import csv
import re
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any, Protocol, TypeAlias

from django.http import FileResponse, StreamingHttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header

from sellers import pacing
from sellers.exact import plain
from sellers.month import Month

Cell: TypeAlias = str | int | Decimal | date | datetime | Month | None

# CSV text that starts like this gets an apostrophe in front, which the reader takes off again.
FORMULA_START = r"'*(?:\s*[=+\-@＝＋－＠]|[\t\r\n])"
EXCEL_ROWS = 1_048_576
EXCEL_DIGITS = 15
XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_FORMULA = re.compile(FORMULA_START)


@dataclass(frozen=True)
class Sheet:
    name: str
    columns: Sequence[str]
    rows: Iterable[Sequence[Cell]]
    text_columns: Sequence[str] = ()  # where Excel should keep what is later typed as text
    # Only an xlsx has these.
    heading: Sequence[str] = ()  # lines above the columns; the first is the title
    widths: Mapping[str, int] = field(default_factory=dict)  # in characters, by column
    money_columns: Sequence[str] = ()  # shown to the cent


class Total(list[Cell]):
    """A row that an xlsx shows in bold."""


class TextStream(Protocol):
    def write(self, text: str, /) -> object: ...


def write_csv(sheet: Sheet, stream: TextStream) -> None:
    for block in _csv_blocks(sheet):
        stream.write(block)


def write_xlsx(sheets: Iterable[Sheet], target: IO[bytes] | Path | str) -> None:
    """Holds one row in memory at a time. Rows past Excel's limit go on further sheets."""
    import xlsxwriter

    options = {"constant_memory": True, "use_zip64": True}
    with xlsxwriter.Workbook(str(target) if isinstance(target, Path) else target, options) as workbook:
        book = _Book(workbook)
        for sheet in sheets:
            rows, room = pacing.rows(sheet.rows), EXCEL_ROWS - 1 - _lines_above(sheet)
            book.add(sheet, islice(rows, room))
            for first in rows:
                book.add(sheet, chain([first], islice(rows, room - 1)))


def download(sheet: Sheet, filename_stem: str, format: str) -> StreamingHttpResponse:
    """A response that streams the sheet. `format` is csv or xlsx."""
    name = re.sub(r"[^\w .()-]+", "_", filename_stem) + f".{format}"
    if format == "xlsx":
        spool = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
        write_xlsx([sheet], spool)
        spool.seek(0)
        return FileResponse(spool, as_attachment=True, filename=name, content_type=XLSX_TYPE)
    if format != "csv":
        raise ValueError(f"'{format}' is not an export format")
    # Excel takes a CSV file for UTF-8 only if it has the byte-order mark.
    response = StreamingHttpResponse(
        chain(["\ufeff"], _csv_blocks(sheet)), content_type="text/csv; charset=utf-8"
    )
    response["Content-Disposition"] = content_disposition_header(True, name) or ""
    return response


def _csv_blocks(sheet: Sheet) -> Iterator[str]:
    rows = chain([sheet.columns], sheet.rows)
    writer = csv.writer(_Lines())
    while block := list(islice(rows, 2000)):
        yield "".join(writer.writerow([_text(cell) for cell in row]) for row in block)


class _Lines:
    """Hands each line back. The writer itself ends lines with CR LF, or it would leave a CR unquoted."""

    def write(self, line: str) -> str:
        return line.removesuffix("\r\n") + "\n"


def _text(cell: Cell) -> str:
    if cell is None:
        return ""
    if isinstance(cell, Decimal):
        return plain(cell) if cell else "0"
    if isinstance(cell, datetime):
        return _local(cell).isoformat(" ", "seconds")
    if isinstance(cell, float):
        raise TypeError("gas and money are never binary floats")
    if isinstance(cell, int | date | Month):
        return str(cell)
    text = str(cell)
    return f"'{text}" if _FORMULA.match(text) else text


def _local(moment: datetime) -> datetime:
    return timezone.make_naive(moment) if timezone.is_aware(moment) else moment


def write_text(page: Any, down: int, across: int, text: str, style: Any) -> None:
    """Writes a worksheet's cell that stays text, whatever it looks like."""
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for its own markup
        page.write_rich_string(down, across, text[0], text[1], text[2:], style)
    elif text:
        page.write_string(down, across, text, style)


def _lines_above(sheet: Sheet) -> int:
    """The heading, and a blank line under it."""
    return len(sheet.heading) + bool(sheet.heading)


class _Book:
    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self.names: set[str] = set()
        self.heading = workbook.add_format({"bold": True, "bottom": 1})
        self.title = workbook.add_format({"bold": True, "font_size": 14})
        self.bold = workbook.add_format({"bold": True})
        self.money = workbook.add_format({"num_format": "#,##0.00"})
        self.total = workbook.add_format({"num_format": "#,##0.00", "bold": True, "top": 1})
        self.text = workbook.add_format({"num_format": "@"})
        self.day = workbook.add_format({"num_format": "yyyy-mm-dd"})
        self.moment = workbook.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})

    def add(self, sheet: Sheet, rows: Iterable[Sequence[Cell]]) -> None:
        page = self.workbook.add_worksheet(self._free_name(sheet.name))
        top = _lines_above(sheet)
        page.freeze_panes(top + 1, 0)
        for down, line in enumerate(sheet.heading):
            write_text(page, down, 0, line, self.text if down else self.title)
        for across, heading in enumerate(sheet.columns):
            style = self.text if heading in sheet.text_columns else None
            width = sheet.widths.get(heading, max(14, min(40, len(heading) + 3)))
            page.set_column(across, across, width, self.money if heading in sheet.money_columns else style)
            write_text(page, top, across, str(heading), self.heading)
        for down, row in enumerate(rows, start=top + 1):
            is_total = isinstance(row, Total)
            for across, cell in enumerate(row):
                self._write(page, down, across, cell, is_total)

    def _write(self, page: Any, down: int, across: int, cell: Cell, is_total: bool) -> None:
        if cell is None:
            return
        if isinstance(cell, datetime):
            page.write_datetime(down, across, _local(cell), self.moment)
        elif isinstance(cell, date):
            page.write_datetime(down, across, cell, self.day)
        elif isinstance(cell, int | Decimal | float):
            figure = _text(cell)
            if len(figure.replace(".", "").strip("-0")) <= EXCEL_DIGITS:
                page.write_number(down, across, cell, self.total if is_total else None)
            else:  # as a number it would lose digits
                page.write_string(down, across, figure)
        else:
            write_text(page, down, across, str(cell), self.bold if is_total else self.text)

    def _free_name(self, wanted: str) -> str:
        stem = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", wanted)[:26].strip("' ") or "Sheet"
        name, copies = stem, 1
        while name.lower() in self.names:
            copies += 1
            name = f"{stem} ({copies})"
        self.names.add(name.lower())
        return name
