"""Faulty rows as the file had them."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import polars as pl

from sellers.exports import Cell, Sheet
from sellers.files.examining import Examined, located
from sellers.files.options import Options
from sellers.files.reading.grids import GAP
from sellers.files.report import Report

FAULT_COLUMNS = ("error_row", "error_column", "error_value", "error", "error_remedy")


def faulty_rows(
    examined: Examined, path: Path, options: Options
) -> Iterator[tuple[int, list[str], list[list[str]]]]:
    """Each faulty row's number, its cells, and the column, value, cause and remedy of each fault."""
    if not examined.faults:
        return
    faults = groupby(examined.faults.each(), key=lambda fault: fault[0])
    wanted = examined.faults.rows().implode()
    with located(examined.kind, path, options, Report()) as header:
        blocks = (block.filter(pl.col("row").is_in(wanted)) for block in header.grid.blocks())
        lines = (line for block in blocks for line in block["line"])
        for (row, group), line in zip(faults, lines, strict=False):
            causes = [[column, value, cause.message, cause.remedy] for _, cause, column, value in group]
            yield row, line.split(GAP), causes


def error_sheet(found: Examined, path: Path, options: Options) -> Sheet:
    """The faulty rows with their faults beside them. Once corrected, it can itself be loaded."""
    width = len(found.report.header)

    def rows() -> Iterator[list[Cell]]:
        for problem in found.report.problems:
            yield [*[None] * (width + 3), problem["message"], problem["remedy"]]
        if any(problem["code"] in ("limit", "file") for problem in found.report.problems):
            return
        for row, cells, causes in faulty_rows(found, path, options):
            said = (" | ".join(parts) for parts in zip(*causes, strict=True))
            yield [*(cells + [""] * width)[:width], row, *said]

    # The sheet has no title or row of units, so each heading carries its own.
    units = found.report.units_apart
    headings = [
        f"{heading} ({units[heading]})" if heading in units else heading for heading in found.report.header
    ]
    return Sheet("Errors", [*headings, *FAULT_COLUMNS], rows())
