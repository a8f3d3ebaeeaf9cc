"""Writes each sheet of a workbook as a CSV file, and lists the sheets as JSON.

It runs as a process of its own, under a memory limit: a sheet is unpacked as a full rectangle, so one stray
cell in the far corner would otherwise take all the memory of a worker. It imports nothing of Citygate's.
"""

import csv
import json
import re
import resource
import sys
import zipfile
from contextlib import suppress
from datetime import date
from decimal import Decimal
from pathlib import Path
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

EXCEL_DIGITS = 15
_ERROR_CELL = re.compile(
    rb'<(?:\w+:)?c (?=[^>]*\bt="e")[^>]*\br="([A-Z]+)(\d+)"[^>]*(?<!/)>(.{0,2000}?)</(?:\w+:)?c>'
)


def text(cell: object) -> str:
    if isinstance(cell, float | int) and not isinstance(cell, bool):
        # The digits that Excel itself shows. Past them it has lost some, and the exponent says so.
        figure = Decimal(f"{cell:.{EXCEL_DIGITS}g}")
        if figure.as_tuple().exponent == -3:
            return f"{figure:.4f}"  # so that nobody need wonder whether 20.259 is twenty thousand
        return f"{figure:f}" if abs(figure.adjusted()) < EXCEL_DIGITS else f"{figure:E}"
    return cell.isoformat() if isinstance(cell, date) else str(cell).replace("\n", " ").replace("\r", " ")


def xlsx_details(path: Path) -> tuple[bool, dict[str, dict[int, dict[int, str]]]]:
    """Whether day numbers count from 1904, and each sheet's error cells, which calamine gives as blanks."""
    if not zipfile.is_zipfile(path):
        return False, {}
    errors: dict[str, dict[int, dict[int, str]]] = {}
    with zipfile.ZipFile(path) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return False, {}
        book = archive.read("xl/workbook.xml")
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet"):
            target = next(targets[value] for name, value in sheet.items() if name.endswith("}id"))
            xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
            found = errors.setdefault(sheet.get("name", ""), {})
            for letters, row, inner in _ERROR_CELL.findall(xml) if b't="e"' in xml else ():
                column = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
                shown = re.search(rb"v>(#[^<]+)<", inner)
                found.setdefault(int(row), {})[column] = shown[1].decode() if shown else "#VALUE!"
    return bool(re.search(rb'date1904="(1|true)"', book)), errors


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
            for count, row in enumerate(sheet.iter_rows() if sheet.start else (), start=1):
                cells = margin + [text(cell) for cell in row]
                for column, error in errors.get(about.name, {}).get(count, {}).items():
                    cells += [""] * (column - len(cells))
                    cells[column - 1] = error
                while cells and not cells[-1]:
                    cells.pop()
                most_bytes -= writer.writerow(cells)
                if most_bytes < 0:
                    sys.exit("unpacked, it is over the limit of size")
        del sheet  # before the next is unpacked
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
