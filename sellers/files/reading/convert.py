"""Writes each sheet of a workbook as a CSV file, and lists the sheets as JSON.

It runs as a process of its own, under a memory limit: a sheet is unpacked as a full rectangle, so one stray
cell in the far corner would otherwise take all the memory of a worker. It imports nothing of Citygate's.
"""

import csv
import io
import json
import re
import resource
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from decimal import Decimal
from itertools import zip_longest
from pathlib import Path
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

EXCEL_DIGITS = 15
_ERROR_CELL = re.compile(
    rb'<(?:\w+:)?c (?=[^>]*\bt="e")[^>]*\br="([A-Z]+)(\d+)"[^>]*(?<!/)>(.{0,2000}?)</(?:\w+:)?c>'
)
_FORMULA_CELL = re.compile(
    rb'<(?:\w+:)?c (?=[^>]*\br="([A-Z]+)(\d+)")([^>]*)(?<!/)>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^<]*</[\w:]+>)\s*'
    rb"(?:<(?:\w+:)?v(?: [^>]*)?>([^<]*)<|(?=<))"
)
Marks = dict[str, dict[int, dict[int, str]]]  # the text to put in cells, by sheet, row and column


def text(cell: object) -> str:
    if isinstance(cell, float | int) and not isinstance(cell, bool):
        # The digits that Excel itself shows. Past them it has lost some, and the exponent says so.
        figure = Decimal(f"{cell:.{EXCEL_DIGITS}g}")
        if figure.as_tuple().exponent == -3:
            return f"{figure:.4f}"  # so that nobody need wonder whether 20.259 is twenty thousand
        return f"{figure:f}" if abs(figure.adjusted()) < EXCEL_DIGITS else f"{figure:E}"
    return cell.isoformat() if isinstance(cell, date) else str(cell).replace("\n", " ").replace("\r", " ")


def xlsx_details(path: Path) -> tuple[bool, Marks]:
    """Whether day numbers count from 1904, and the cells that calamine would give as blanks or zeros."""
    if not zipfile.is_zipfile(path):
        return False, xls_errors(path)
    errors: Marks = {}
    with zipfile.ZipFile(path) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return False, {}
        book = archive.read("xl/workbook.xml")
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet"):
            target = next(targets[value] for name, value in sheet.items() if name.endswith("}id"))
            xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
            sheet_errors = errors.setdefault(sheet.get("name", ""), {})
            for letters, row, inner in _ERROR_CELL.findall(xml) if b't="e"' in xml else ():
                shown = re.search(rb"v>(#[^<]+)<", inner)
                sheet_errors.setdefault(int(row), {})[column_number(letters)] = (
                    shown[1].decode() if shown else "#VALUE!"
                )
            for letters, row in uncalculated(xml, book):
                sheet_errors.setdefault(int(row), {})[column_number(letters)] = (
                    f"#UNCALCULATED {(letters + row).decode()}"
                )
    return bool(re.search(rb'date1904="(1|true)"', book)), errors


def column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def uncalculated(sheet: bytes, book: bytes) -> Iterator[tuple[bytes, bytes]]:
    """Formulas with no result. A program that cannot calculate leaves none, or puts 0 and asks Excel to."""
    if not re.search(rb"<(?:\w+:)?f[ >/]", sheet):
        return
    to_be_calculated = re.search(rb'fullCalcOnLoad="(1|true)"', book)
    for letters, row, attributes, result in (cell.groups() for cell in _FORMULA_CELL.finditer(sheet)):
        empty_text = b't="str"' in attributes or b't="inlineStr"' in attributes
        if (not result and not empty_text) or (
            result == b"0" and to_be_calculated and b't="b"' not in attributes
        ):
            yield letters, row


def xls_errors(path: Path) -> Marks:
    import xlrd  # only for these, since calamine reads everything else

    book = xlrd.open_workbook(
        str(path), logfile=io.StringIO(), ragged_rows=True, ignore_workbook_corruption=True
    )
    errors: Marks = {}
    for sheet in book.sheets():
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    shown = xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#VALUE!")
                    errors.setdefault(sheet.name, {}).setdefault(row + 1, {})[column + 1] = shown
    return errors


def convert(path: Path, folder: Path, most_bytes: int, most_sheets: int) -> list[dict[str, object]]:
    with path.open("rb") as stream:
        book = CalamineWorkbook.from_filelike(stream)
    dates_from_1904, errors = xlsx_details(path)
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if len(sheets) > most_sheets:
        sys.exit(f"it is over the limit of {most_sheets} sheets")
    listed: list[dict[str, object]] = []
    for number, about in enumerate(sheets):
        sheet = book.get_sheet_by_name(about.name)
        target = folder / f"sheet-{number}.csv"
        count = 0
        with target.open("w", encoding="utf-8", errors="replace", newline="") as out:
            writer = csv.writer(out)
            margin = [""] * sheet.start[1] if sheet.start else []
            marks = errors.get(about.name, {})
            # Rows that hold nothing but formulas with no result lie beyond calamine's last.
            rows = zip_longest(sheet.iter_rows() if sheet.start else (), range(max(marks, default=0)))
            for count, (row, _) in enumerate(rows, start=1):
                cells = margin + [text(cell) for cell in row or ()]
                for column, error in marks.get(count, {}).items():
                    cells += [""] * (column - len(cells))
                    cells[column - 1] = error
                while cells and not cells[-1]:
                    cells.pop()
                most_bytes -= writer.writerow(cells)
                if most_bytes < 0:
                    sys.exit("unpacked, it is over the limit of size")
        del sheet, rows  # before the next is unpacked
        hidden = about.visible != SheetVisibleEnum.Visible
        listed.append(
            {"name": about.name, "file": str(target), "rows": count, "hidden": hidden}
            | {"dates_from_1904": dates_from_1904}
        )
    return listed


if __name__ == "__main__":
    most_memory, most_bytes, most_sheets = map(int, sys.argv[3:])
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with suppress(ValueError, OSError):  # macOS has no such limit
        resource.setrlimit(resource.RLIMIT_AS, (most_memory, most_memory))
    json.dump(convert(Path(sys.argv[1]), Path(sys.argv[2]), most_bytes, most_sheets), sys.stdout)
