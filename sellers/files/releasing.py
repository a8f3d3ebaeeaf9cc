"""Dealing with held rows: loading them once their cause is cleared, or dismissing them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby

import polars as pl
from django.db.models import QuerySet
from django.utils import timezone

from sellers import facts
from sellers.db.lock import writing
from sellers.figures import counted
from sellers.files.examining import compare
from sellers.files.faults import Cause, storable, unreadable
from sellers.files.options import Options
from sellers.files.reading.body import read_body
from sellers.files.reading.grids import Grid, block_of
from sellers.files.reading.header import find_header, refuse_if_unfit
from sellers.files.registry import kind_named
from sellers.files.report import Report
from sellers.files.table import Table
from sellers.models import Act, HeldRow, Upload

OVERTAKEN = Cause(
    "This row would undo a change made since its file was loaded",
    "Dismiss it, or load it in a new file if it is still right.",
)


def retry(
    upload: Upload, rows: QuerySet[HeldRow], *, by: str, corrected: Mapping[int, Sequence[str]] | None = None
) -> Report:
    """Loads those of an upload's held rows that are now good. `corrected` gives new cells by row number."""
    with writing():
        held = {each.row: each for each in rows.filter(upload=upload, outcome=HeldRow.Outcome.OPEN)}
        if not held:
            return Report()
        for row in held.keys() & (corrected or {}).keys():
            held[row].cells = storable((corrected or {})[row])
        table = _table(upload, {row: held[row].cells for row in sorted(held)})

        def spare_later_changes(difference: facts.Difference, given: pl.DataFrame) -> None:
            later = pl.concat([difference.replaced, difference.cancelled])
            later = later.filter(pl.col("change_id") > upload.as_of)
            if "parts" in later.columns:  # the file's other meters may have made the bill
                own = list(upload.changes.values_list("pk", flat=True))
                later = later.filter(~(pl.col("change_id").is_in(own) & pl.col("parts").is_not_null()))
            later = later.select(difference.model.key)
            table.faults.add(OVERTAKEN, "", given.join(later, on=later.columns, how="semi"), pl.lit(""))

        difference = compare(table, spare_later_changes)
        note = "Held rows, corrected by hand" if corrected else "Held rows"
        facts.record(difference, by=by, upload=upload, note=note)
        table.report.list_faults(table.faults)
        causes = {
            row: [storable([column, value, cause.message, cause.remedy]) for _, cause, column, value in group]
            for row, group in groupby(table.faults.each(), key=lambda fault: fault[0])
        }
        for row, each in held.items():
            each.causes = causes.get(row, each.causes)
        HeldRow.objects.bulk_update(
            [each for row, each in held.items() if row in causes or corrected], ["cells", "causes"], 500
        )
        good = [each.pk for row, each in held.items() if row not in causes]
        for start in range(0, len(good), 10_000):
            _settle(HeldRow.objects.filter(pk__in=good[start : start + 10_000]), HeldRow.Outcome.LOADED, by)
    return table.report


def dismiss(rows: QuerySet[HeldRow], *, by: str, reason: str) -> int:
    with writing():
        count = _settle(rows, HeldRow.Outcome.DISMISSED, by, reason)
        if count:
            Act.objects.create(by=by, what=f"Dismissed {counted(count, 'held row')}", reason=reason)
    return count


def _settle(rows: QuerySet[HeldRow], outcome: str, by: str, reason: str = "") -> int:
    still_open = rows.filter(outcome=HeldRow.Outcome.OPEN)
    return still_open.update(outcome=outcome, settled_by=by, settled_at=timezone.now(), reason=reason)


def _table(upload: Upload, rows: dict[int, list[str]]) -> Table:
    """The rows, read as the rest of their file was."""
    kind, first = kind_named(upload.kind), Report(**upload.report)
    columns = {name: first.columns.get(name, "") for name in kind.column}
    options = replace(Options(**upload.options), **first.settled, columns=columns)
    grid = Grid(
        "held rows",
        [first.header],
        lambda: iter([block_of(rows)]),
        first.separator,
        named_at=int("widths" in first.settled),
    )
    header = find_header(kind, [grid], options, {})
    refuse_if_unfit(header)
    table = Table(kind, header, options, Report(), timezone.localdate())
    table.titles, table.units_row = first.titles, first.units_row
    read_body(table, grid.blocks(), only_data=True)
    if table.text.height != len(rows):
        raise unreadable("The row has nothing in it.", "Dismiss it instead.")
    return table
