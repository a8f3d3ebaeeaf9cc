"""A workbook's sheets as grids."""

import json
import re
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl

from sellers import exports
from sellers.files import limits
from sellers.files.faults import question, shown, unreadable
from sellers.files.reading.grids import Grid, read_blocks, read_head

CONVERTER = Path(__file__).with_name("convert.py")


def sheet_grids(path: Path, scratch: Path, chosen: str | None) -> list[Grid]:
    runs: list[list[dict[str, Any]]] = []
    for sheet in _convert(path, scratch):
        # An export spills onto "name (2)" when a sheet is full; such sheets are one table.
        if runs and runs[-1][-1]["rows"] == exports.EXCEL_ROWS and re.search(r" \(\d+\)$", sheet["name"]):
            runs[-1].append(sheet)
        else:
            runs.append([sheet])
    grids = [
        Grid(
            f"workbook, sheet '{shown(run[0]['name'])}'" + (f" and {len(run) - 1} more" if run[1:] else ""),
            read_head(Path(run[0]["file"]), "utf-8", ","),
            partial(_blocks, run),
            sheet=run[0]["name"],
            hidden=run[0]["hidden"],
            dates_from_1904=run[0]["dates_from_1904"],
        )
        for run in runs
    ]
    if chosen is None:
        return grids
    if named := [grid for grid in grids if grid.sheet.casefold() == chosen.casefold()]:
        return named
    names = ", ".join(shown(grid.sheet) for grid in grids)
    raise question("sheet", f"The workbook has no sheet '{shown(chosen)}'.", f"Name one of: {names}.")


def _blocks(run: list[dict[str, Any]]) -> Iterator[pl.DataFrame]:
    if sum(sheet["rows"] for sheet in run) > limits.ROWS:
        raise limits.exceeded("The workbook", limits.ROWS, "rows")
    for number, sheet in enumerate(run):
        for block in read_blocks(Path(sheet["file"]), "utf-8", ","):
            yield block.with_columns(pl.col("row") + number * exports.EXCEL_ROWS)


def _convert(path: Path, scratch: Path) -> list[dict[str, Any]]:
    bounds = (limits.WORKBOOK_MEMORY, limits.UNPACKED_BYTES, limits.SHEETS)
    command = [sys.executable, "-P", str(CONVERTER), str(path), str(scratch), *map(str, bounds)]
    try:
        done = subprocess.run(command, capture_output=True, timeout=limits.WORKBOOK_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise limits.exceeded("Reading the workbook", limits.WORKBOOK_SECONDS, "seconds") from None
    if done.returncode == 0:
        return json.loads(done.stdout)
    reason = done.stderr.decode(errors="replace").strip()
    if re.search("memory allocation|MemoryError|capacity overflow", reason):
        remedy = "Delete stray cells far from the table, or save the sheet as CSV."
        raise limits.exceeded(
            "Unpacked, the workbook", limits.WORKBOOK_MEMORY // limits.MEGABYTE, "MB", remedy
        )
    raise unreadable(
        f"The workbook cannot be read ({shown(reason.rpartition(chr(10))[2])}).",
        "Open it in Excel and save the sheet as xlsx or CSV, without a password.",
    )
