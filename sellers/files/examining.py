"""Works out what a file would do, storing nothing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import cast

import polars as pl

from sellers import facts
from sellers.figures import counted
from sellers.files import registry
from sellers.files.cells import unused
from sellers.files.columns import ColumnType
from sellers.files.faults import Cause, Faults, quoted, shown, unreadable
from sellers.files.kinds.base import NOT_ON_FILE, Kind, fault_keys
from sellers.files.options import Options
from sellers.files.reading.body import read_body
from sellers.files.reading.finding import header_of
from sellers.files.reading.header import Header, refuse_if_unfit
from sellers.files.reading.opening import opened
from sellers.files.replacements import replacements
from sellers.files.report import Report
from sellers.files.table import Table
from sellers.models import Layout
from sellers.parsing.dates import TIME
from sellers.refusal import Problem, Refusal

Progress = Callable[[int, str], None]  # percent done, and the step at hand

SAMPLE_ROWS = 5
REPEATED = Cause("Two different rows have the same key", "Keep the one that is right.")
LINKED = Problem(
    "linked", "Each bill starts at the row before it, so no row can be held.", "Correct the file."
)
WAITS = Cause("The cancel goes with a faulty row of the same account", "Put that row right.")
KEPT = Cause(
    "Rows of this kind cannot be cancelled",
    "Remove the row. To close an account, give its closing date (closed_on).",
)


def no_progress(percent: int, step: str) -> None:
    """Ignores progress, for a caller that nobody is watching."""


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
    examined = Examined(kind, facts.latest_change())
    try:
        _refuse_stray_options(kind, options)
        progress(5, "Reading the file")
        with located(kind, path, options, examined.report) as header:
            refuse_if_unfit(header)
            table = Table(kind, header, options, examined.report, today)
            examined.faults = table.faults
            read_body(table, header.grid.blocks(), lambda rows: progress(20, f"Read {counted(rows, 'row')}"))
            progress(35, f"Checking {counted(table.text.height, 'row')}")
            examined.difference = compare(table)
    except Refusal as refusal:
        examined.report.refuse(refusal.problems)
    examined.report.list_faults(examined.faults)
    return examined


@contextmanager
def located(kind: Kind, path: Path, options: Options, report: Report) -> Iterator[Header]:
    """The file's header, whose grid can be read while this lasts."""
    layouts = dict(Layout.objects.filter(kind=kind.name).values_list("signature", "options"))
    with opened(path, options, report) as grids:
        header = header_of(kind, grids, options, layouts, report)
        report.read_as = {"Format": header.grid.format, **report.read_as}
        if not header.grid.named_at:
            report.read_as["Header"] = f"row {header.row}"
        report.header, report.separator = header.headings, header.grid.separator
        report.columns = {name: header.headings[at] for name, at in header.places.items()}
        below = [cells for cells in header.grid.head[header.row :] if any(cells)][:SAMPLE_ROWS]
        width = len(header.headings)
        report.sample = [[shown(cell) for cell in (cells + [""] * width)[:width]] for cells in below]
        if ignored := {*header.remembered.get("ignore", ()), *options.ignore}:
            report.settled["ignore"] = sorted(ignored)
        if header.remembered:
            like = "lines like these" if header.grid.named_at else "these headings"
            report.note(f"The layout remembered for {like} was used.")
        if spare := [shown(heading) for heading in header.unused().values()]:
            more = f" and {len(spare) - 8} more" if spare[8:] else ""
            report.read_as["Columns not used"] = ", ".join(spare[:8]) + more
        yield header


def compare(
    table: Table, further_check: Callable[[facts.Difference, pl.DataFrame], None] | None = None
) -> facts.Difference:
    """What the table's good rows would change. The others are left in its faults."""
    kind, faults, report = cast(Kind, table.kind), table.faults, table.report
    report.rows = table.text.height
    key = list(kind.model.key)
    unused.apply(table)
    if not kind.cancellable:
        table.fault(KEPT, "action", table.cancels)
    given = _distinct(table, kind, kind.net(table, faults.without(kind.facts(table))))
    while True:  # setting a row aside can leave another with nothing to stand on
        _hold_cancels_with_their_rebills(table)
        before = len(faults.rows())
        rows = faults.without(kind.combine(table, faults.without(given)))
        standing = rows.filter(~pl.col("cancel")).drop("cancel")
        difference = facts.compare(
            kind.model, standing, rows.filter("cancel").select("row", *key), table.stored
        )
        if difference.not_on_file.height:
            fault_keys(table, NOT_ON_FILE, difference.not_on_file)
        kind.check(faults.without(rows), table.stored, faults)
        if further_check:
            further_check(difference, rows)
        if len(faults.rows()) == before:
            break
    if faults and table.rows_are_linked:
        report.refuse([LINKED])
    report.new, report.replaced = difference.new.height, difference.replaced.height
    report.cancelled, report.unchanged = difference.cancelled.height, difference.unchanged
    report.replacements = replacements(difference)
    kind.summarise(standing, report)
    kind.review(difference, table)
    report.doubts = [str(doubt) for doubt in facts.doubts_about(difference)]
    changes = [
        (each.affected_months, each.model._meta.label_lower) for each in (difference, *table.consequences)
    ]
    report.trued_up = sorted({str(month) for change in changes for month in registry.true_ups(*change)})
    return difference


def _refuse_stray_options(kind: Kind, options: Options) -> None:
    some_kinds = {name for other in registry.kinds().values() for name in other.options}
    for name in some_kinds.intersection(options.given()).difference(kind.options):
        raise unreadable(f"A file of {kind.name} takes no --{name.replace('_', '-')}.", "Leave it out.")


def _hold_cancels_with_their_rebills(table: Table) -> None:
    """Holds a cancel whose rebill is faulty. Loading the cancel alone would leave the customer unbilled."""
    if table.faults and "account" in table.text.columns and table.cancels.any():
        faulty = table.text["row"].is_in(table.faults.rows().implode())
        accounts = table.text["account"].filter(faulty & ~table.cancels)
        table.fault(
            WAITS, "account", table.cancels & ~faulty & table.text["account"].is_in(accounts.implode())
        )


def _distinct(table: Table, kind: Kind, rows: pl.DataFrame) -> pl.DataFrame:
    """Drops a row that repeats another, and faults rows that share a key but differ."""
    key = [*kind.row_key(rows), "cancel"]
    if rows.select(pl.struct(key).hash().n_unique()).item() == rows.height:
        return rows
    values = [
        name
        for name in rows.columns
        if name not in (*key, "row") and not ("identity" in key and name == "name")
    ]
    rows = rows.with_columns(pl.when(~pl.col("cancel")).then(pl.col(name)) for name in values)
    if kind.adds_up:
        _fault_rows_told_apart(table, kind, rows.filter(~pl.col("cancel"), pl.len().over(key) > 1), key)
        rows = table.faults.without(rows)
    distinct = rows.unique([*key, *values], keep="first", maintain_order=True)
    if repeats := rows.height - distinct.height:
        table.report.note(f"{counted(repeats, 'row')} said the same as another, and counted once.")
    fault_keys(table, REPEATED, distinct.filter(pl.len().over(key) > 1))
    return distinct


def _fault_rows_told_apart(table: Table, kind: Kind, twins: pl.DataFrame, key: list[str]) -> None:
    """Rows with one key that differ in an unused column may be two quantities, and are no repeats."""
    if twins.is_empty():
        return
    twins, spare = twins.sort("row").select("row", *key), table.unused()
    texts = table.text.join(twins, on="row", how="semi", maintain_order="left")
    times = {
        f"the time of day in '{shown(table.heading(name))}'": texts[name].str.extract(f"({TIME})")
        for name in table.holding(ColumnType.DAY)
    }
    others = table.unused_cells(*spare, rows=twins["row"]).to_dict() if spare else {}
    # Fewest values first: a meter's column is a better answer than the charge, which differs too.
    for label, cells in [*sorted(others.items(), key=lambda item: item[1].n_unique()), *times.items()]:
        apart = table.faults.without(
            twins.with_columns(cell=cells).filter(pl.col("cell").n_unique().over(key) > 1)
        )
        if apart.is_empty():
            continue
        remedy = "Add them up into one row, or keep the one that is right."
        if label in others:
            table.report.ignorable.append(label)
            if part := next((name for name in kind.part_columns if not table.has(name)), None):
                take = f"take that column as the {part} (--column {quoted(f'{part}={label}')})"
                remedy = f"If they add up, {take}. If not, keep the one that is right."
        differ = f"the column '{shown(label)}'" if label in others else label
        fault_keys(
            table, Cause(f"Two different rows have the same key, and differ in {differ}", remedy), apart
        )
