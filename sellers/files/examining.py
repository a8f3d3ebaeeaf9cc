"""Works out what a file would do, storing nothing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import cast

import polars as pl

from sellers import facts
from sellers.files import registry
from sellers.files.faults import Cause, Faults, shown, unreadable
from sellers.files.kinds.base import Kind
from sellers.files.options import Options
from sellers.files.reading.body import read_body
from sellers.files.reading.header import Header, find_header, refuse_if_unfit
from sellers.files.reading.opening import opened
from sellers.files.report import Report, counted
from sellers.files.table import Table
from sellers.models import Layout
from sellers.refusal import Refusal

Progress = Callable[[int, str], None]  # percent done, and the step at hand

SAMPLE_ROWS = 5
REPEATED = Cause("Two different rows have the same key", "Keep the one that is right.")
NOT_ON_FILE = Cause("There is nothing on file to cancel", "Give the row's key exactly as it was loaded.")
WAITS = Cause("The cancel goes with a faulty row of the same account", "Put that row right.")
KEPT = Cause("Rows of this kind cannot be cancelled", "Remove the row. To close an account, give closed_on.")


def no_progress(percent: int, step: str) -> None:
    """For a caller that nobody is watching."""


@dataclass
class Examined:
    kind: Kind
    as_of: int  # the latest change when the facts were looked at
    report: Report = field(default_factory=Report)
    faults: Faults = field(default_factory=Faults)
    difference: facts.Difference | None = None  # of the good rows; None if the file as a whole is refused


def examine(
    kind: Kind, path: Path, options: Options, today: date, progress: Progress = no_progress
) -> Examined:
    found = Examined(kind, facts.latest_change())
    try:
        _refuse_stray_options(kind, options)
        progress(5, "Reading the file")
        with located(kind, path, options, found.report) as header:
            refuse_if_unfit(header)
            table = Table(kind, header, options, found.report, today)
            found.faults = table.faults
            read_body(table, header.grid.blocks(), lambda rows: progress(20, f"Read {counted(rows, 'row')}"))
            progress(35, f"Checking {counted(table.text.height, 'row')}")
            found.difference = compare(table)
    except Refusal as refusal:
        found.report.refuse(refusal.problems)
    found.report.list_faults(found.faults)
    return found


@contextmanager
def located(kind: Kind, path: Path, options: Options, report: Report) -> Iterator[Header]:
    """The file's header, whose grid can be read while this lasts."""
    layouts = dict(Layout.objects.filter(kind=kind.name).values_list("signature", "options"))
    with opened(path, options, report) as grids:
        header = find_header(kind, grids, options, layouts)
        report.read_as = {"Format": header.grid.format, **report.read_as, "Header": f"row {header.row}"}
        report.header, report.separator = header.headings, header.grid.separator
        report.columns = {name: header.headings[at] for name, at in header.places.items()}
        below = [cells for cells in header.grid.head[header.row :] if any(cells)][:SAMPLE_ROWS]
        width = len(header.headings)
        report.sample = [[shown(cell) for cell in (cells + [""] * width)[:width]] for cells in below]
        if header.remembered:
            report.note("The layout remembered for these headings was used.")
        if unused := [shown(heading) for heading in header.unused().values()]:
            more = f" and {len(unused) - 8} more" if unused[8:] else ""
            report.read_as["Columns not used"] = ", ".join(unused[:8]) + more
        yield header


def compare(
    table: Table, further_check: Callable[[facts.Difference, pl.DataFrame], None] | None = None
) -> facts.Difference:
    """What the table's good rows would change. The others are left in its faults."""
    kind, faults, report = cast(Kind, table.kind), table.faults, table.report
    report.rows = table.text.height
    key = list(kind.model.key)
    if not kind.cancellable:
        table.fault(KEPT, "action", table.cancels)
    rows = _distinct(table, faults.without(kind.facts(table)), key)
    while True:  # setting a row aside can leave another with nothing to stand on
        _hold_cancels_with_their_rebills(table)
        before = len(faults.rows())
        rows = faults.without(rows)
        standing = rows.filter(~pl.col("cancel")).drop("cancel")
        difference = facts.compare(
            kind.model, standing, rows.filter("cancel").select("row", *key), table.stored
        )
        if difference.not_on_file.height:
            _fault_keys(table, NOT_ON_FILE, difference.not_on_file)
        kind.check(faults.without(rows), table.stored, faults)
        if further_check:
            further_check(difference, rows)
        if len(faults.rows()) == before:
            break
    report.new, report.replaced = difference.new.height, difference.replaced.height
    report.cancelled, report.unchanged = difference.cancelled.height, difference.unchanged
    report.trued_up = [
        str(month) for month in registry.true_ups(difference.reach, kind.model._meta.label_lower)
    ]
    kind.summarise(standing, report)
    kind.review(difference, table)
    return difference


def _refuse_stray_options(kind: Kind, options: Options) -> None:
    some_kinds = {name for other in registry.kinds().values() for name in other.options}
    for name in some_kinds.intersection(options.given()).difference(kind.options):
        raise unreadable(f"A file of {kind.name} takes no --{name.replace('_', '-')}.", "Leave it out.")


def _hold_cancels_with_their_rebills(table: Table) -> None:
    """Loading the cancel alone would leave the customer unbilled."""
    if table.faults and "account" in table.text.columns and table.cancels.any():
        faulty = table.text["row"].is_in(table.faults.rows().implode())
        accounts = table.text["account"].filter(faulty & ~table.cancels)
        table.fault(
            WAITS, "account", table.cancels & ~faulty & table.text["account"].is_in(accounts.implode())
        )


def _distinct(table: Table, rows: pl.DataFrame, key: list[str]) -> pl.DataFrame:
    """Drops a row that repeats another, and faults rows that share a key but differ."""
    key = [*key, "cancel"]
    if rows.select(pl.struct(key).hash().n_unique()).item() == rows.height:
        return rows
    values = [name for name in rows.columns if name not in (*key, "row")]
    rows = rows.with_columns(pl.when(~pl.col("cancel")).then(pl.col(name)) for name in values)
    distinct = rows.unique([*key, *values], keep="first", maintain_order=True)
    if repeats := rows.height - distinct.height:
        table.report.note(f"{counted(repeats, 'row')} repeated another exactly, and counted once.")
    _fault_keys(table, REPEATED, distinct.filter(pl.len().over(key) > 1))
    return distinct


def _fault_keys(table: Table, cause: Cause, rows: pl.DataFrame) -> None:
    names = [name for name in table.text.columns[1:] if table.column(name).key] or table.text.columns[1:2]
    found = table.text.join(rows.select("row"), on="row", how="semi")
    said = pl.concat_str(names, separator=", ", ignore_nulls=True)
    table.faults.add(cause, ", ".join(map(table.heading, names)), found, said)
