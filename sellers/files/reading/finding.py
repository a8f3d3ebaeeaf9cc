"""A file's header, whichever way its columns are told apart."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sellers.files.faults import BadFile, question
from sellers.files.options import Options
from sellers.files.reading import fixed
from sellers.files.reading.grids import Grid, Source
from sellers.files.reading.header import find_header
from sellers.files.reading.schema import Header, Schema
from sellers.files.report import Report

LINES_SHOWN = 8
CHARACTERS_SHOWN = 600
Layouts = Mapping[str, dict[str, Any]]


def header_of(kind: Schema, grids: list[Grid], options: Options, layouts: Layouts, report: Report) -> Header:
    """Finds a file's header.

    Text with no header of its own is cut at the positions given, or at those remembered for its like.
    """
    source = grids[0].source if grids else None
    if source is None:
        if options.widths:
            raise question(
                "widths", "A workbook has cells, and no fixed positions.", "Leave them out (no --widths)."
            )
        return find_header(kind, grids, options, layouts)
    if options.widths:
        return _at_positions(kind, source, options, {}, report)
    try:
        return find_header(kind, grids, options, layouts)
    except BadFile as refusal:
        if refusal.problems[0].about.get("option") != "widths":
            raise
        lines = _show(source, report)
        fitting = fixed.fitting(lines, kind, layouts)
        if len(fitting) > 1:
            listed = " and ".join(layout["widths"] for layout in fitting)
            raise question(
                "widths", f"The remembered layouts {listed} each fit.", f"Give the positions ({fixed.HOW})."
            ) from None
        if not fitting:
            raise
        [layout] = fitting
        unit = options.unit or layout.get("unit")
        return _at_positions(
            kind, source, replace(options, widths=layout["widths"], unit=unit), layout, report
        )


def _show(source: Source, report: Report) -> list[str]:
    lines = fixed.first_lines(*source)
    filled = [line[:CHARACTERS_SHOWN] for line in lines if line.strip()][:LINES_SHOWN]
    report.lines = ["".join(letter if letter.isprintable() else " " for letter in line) for line in filled]
    return lines


def _at_positions(
    kind: Schema, source: Source, options: Options, remembered: dict[str, Any], report: Report
) -> Header:
    lines, spans = _show(source, report), fixed.parse(options.widths or "", kind)
    widths = ",".join(map(str, spans))
    report.settled["widths"], report.record_length = widths, fixed.record_length(lines, spans)
    report.read_as["Positions"] = widths.replace(",", ", ")
    header = find_header(kind, [fixed.grid(*source, kind, options)], options, {})
    header.remembered = remembered
    return header
