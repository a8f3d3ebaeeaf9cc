"""Sets a file's cancels against its own rows and those on file, before anything else is checked.

A cancel by action is an instruction: it is an error if there is nothing to cancel. A row that is only marked
cancelled says how things stand, so with nothing on file it is left out. A negative quantity cancels a row of
exactly that size.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import polars as pl

from sellers.figures import counted
from sellers.files.faults import Cause
from sellers.files.kinds.base import warn
from sellers.files.table import Table
from sellers.rules.parts import WHOLE, identified
from sellers.terms import ENERGY_UNITS, TENS

Size = tuple[int, bool]  # in Ccf or therms, and whether it is therms

UNMATCHED = Cause(
    "The figure is not from 0 to the limit, and as a cancel it matches no row here or on file",
    "A negative row cancels one with the same key and size. Correct it, or give the right total instead.",
)
OTHER_SIZE = Cause(
    "The row is marked cancelled, but the one on file has another quantity",
    "Remove the row if the one on file replaced it. To withdraw that one too, blank this row's quantity.",
)
NOT_THE_WHOLE = Cause(
    "The cancel names one part, but what is on file was given whole, with another quantity",
    "Blank the part's name to cancel all of it, or give what is left as a new row.",
)
UNCLEAR = Cause(
    "The row is on file, and this file gives it and then cancels it",
    "To cancel it, remove the first row. If it was billed again, put the cancel first.",
)


class Row(NamedTuple):
    number: int
    cancel: bool
    size: Size | None
    marked: bool  # by a flag or a status
    negative: bool


@dataclass
class _Outcome:
    dropped: list[int] = field(default_factory=list)
    paired: list[int] = field(default_factory=list)  # rows that this file gives and cancels
    absent: list[int] = field(default_factory=list)  # marked cancelled, and not on file
    restated: list[int] = field(default_factory=list)  # cancels whose row stands all the same
    faults: dict[Cause, list[int]] = field(default_factory=lambda: defaultdict(list))


def net(
    table: Table,
    rows: pl.DataFrame,
    key: list[str],
    figure: str,
    on_file: Callable[[pl.DataFrame], pl.DataFrame],
    displaced: Callable[[pl.DataFrame], pl.Series],
) -> pl.DataFrame:
    """The rows that are left to apply.

    `on_file` gives every size by which a key's parts and whole are known, and whether each `is_whole`.
    `displaced` gives the rows that could not stand beside the file's others.
    """
    if not rows["cancel"].any():
        return rows
    named = rows if "name" in rows.columns else rows.with_columns(name=pl.lit(WHOLE))
    concerned = identified(named.join(rows.filter("cancel"), on=key, how="semi")).sort("row")
    stored = identified(on_file(concerned))
    concerned = _without_plain_cancels(table, concerned, stored, key)
    sizes: dict[tuple[Any, ...], set[Size]] = defaultdict(set)
    wholes = set()
    stored = stored.join(concerned, on=key, how="semi")
    for *place, given, unit, is_whole in stored.select(*key, "identity", "given", "unit", "is_whole").rows():
        sizes[tuple(place)].add(_size(given, unit))
        if is_whole:
            wholes.add(tuple(place[:-1]))
    marked = set(table.marked_cancelled)
    groups: dict[tuple[Any, ...], list[Row]] = defaultdict(list)
    for *place, row, cancel, given, unit in concerned.select(
        *key, "identity", "row", "cancel", "given", "unit"
    ).rows():
        size = None if given is None else _size(given, unit)
        groups[tuple(place)].append(Row(row, cancel, size, row in marked, row in table.negatives))
    rebilled = set(concerned.filter(~pl.col("cancel")).select(key).rows())
    outcome, crowded = _Outcome(), set(displaced(rows)) if groups else set()
    for spot, group in groups.items():
        whole = spot[:-1]
        if spot[-1] != WHOLE and whole in wholes:
            _against_a_whole(group, sizes[(*whole, WHOLE)], whole in rebilled, crowded, outcome)
        else:
            _settle(group, sizes.get(spot, set()), crowded, outcome)
    _tell(table, figure, outcome)
    return table.faults.without(rows.filter(~pl.col("row").is_in(outcome.dropped)))


def _size(given: int, unit: str) -> Size:
    return abs(given) * (10 if unit in TENS else 1), unit in ENERGY_UNITS


def _without_plain_cancels(
    table: Table, rows: pl.DataFrame, stored: pl.DataFrame, key: list[str]
) -> pl.DataFrame:
    """Leaves out the usual case, of which there may be millions: a cancel of a whole, then its rebill."""
    cancel = pl.col("cancel")
    special = pl.col("row").is_in([*table.marked_cancelled, *table.negatives]) | (pl.col("name") != WHOLE)
    plain = rows.group_by(key).agg(
        plain=~special.any() & (cancel.sum() == 1) & (pl.len() <= 2) & cancel.first()
    )
    return rows.join(
        plain.filter("plain").join(stored, on=key, how="semi"), on=key, how="anti", maintain_order="left"
    )


def _against_a_whole(
    group: list[Row], sizes: set[Size], rebilled: bool, crowded: set[int], outcome: _Outcome
) -> None:
    """One meter's rows, where the bill on file names no meter."""
    cancels = [row for row in group if row.cancel]
    if rebilled or any(row.size in sizes for row in cancels):
        _settle(group, sizes | {row.size for row in cancels if row.size}, crowded, outcome)
    else:
        outcome.faults[NOT_THE_WHOLE] += [row.number for row in cancels]


def _settle(group: list[Row], on_file: set[Size], crowded: set[int], outcome: _Outcome) -> None:
    given = [row for row in group if not row.cancel]
    cancels = [row for row in group if row.cancel]
    standing, pairs, unpaired = _pair_off(group)
    if on_file and len({row.size for row in given}) == 1 and not any(row.number in crowded for row in given):
        if not any(row.marked or row.negative for row in cancels):
            # Cancels go first, so this is a rebill, whatever the order of the rows.
            outcome.restated += [
                cancel.number for row, cancel in pairs if not standing and row.size in on_file
            ]
            return
        if not standing and given[0].size in on_file:
            outcome.faults[UNCLEAR] += [row.number for row in group]
            return
    for row, cancel in pairs:
        outcome.paired.append(row.number)
        # With nothing left standing, the cancel still withdraws what is on file.
        outcome.dropped += [row.number] if on_file and not standing else [row.number, cancel.number]
    for cancel in unpaired:
        if cancel.negative and cancel.size not in on_file:
            outcome.faults[UNMATCHED].append(cancel.number)
        elif cancel.marked and not on_file:
            outcome.dropped.append(cancel.number)
            outcome.absent.append(cancel.number)
        elif cancel.marked and not standing and not _fits(cancels, on_file):
            outcome.faults[OTHER_SIZE].append(cancel.number)


def _fits(cancels: list[Row], on_file: set[Size]) -> bool:
    return any(row.size is None or not row.size[0] or row.size in on_file for row in cancels)


def _pair_off(group: list[Row]) -> tuple[list[Row], list[tuple[Row, Row]], list[Row]]:
    """The rows that stand, each cancel with the row of this file that it cancels, and the other cancels."""
    standing: list[Row] = []
    pairs, waiting, unpaired = [], [], []

    def take(cancel: Row, candidates: list[Row]) -> bool:
        for row in candidates:
            if cancel.size in (None, row.size) or (cancel.size and not cancel.size[0]):
                standing.remove(row)
                pairs.append((row, cancel))
                return True
        return False

    for row in group:
        if not row.cancel:
            standing.append(row)
        elif not take(row, standing[::-1]):
            waiting.append(row)
    for cancel in waiting:  # a file may put the newest row, or every cancel, first
        if not (cancel.size and cancel.size[0] and len(standing) > 1 and take(cancel, standing)):
            unpaired.append(cancel)
    return standing, pairs, unpaired


def _tell(table: Table, figure: str, outcome: _Outcome) -> None:
    def rows(numbers: list[int]) -> pl.DataFrame:
        return table.text.filter(pl.col("row").is_in(numbers))

    for cause, numbers in outcome.faults.items():
        table.faults.add(cause, table.heading(figure), rows(numbers), pl.col(figure))
    table.report.skipped += len(outcome.dropped)
    for numbers, what in (
        (outcome.paired, "cancelled further on in the same file"),
        (outcome.absent, "marked cancelled, with nothing on file to withdraw"),
    ):
        if numbers:
            table.report.note(
                f"Left out: {counted(len(numbers), 'row')} {what} (the first is row {min(numbers)})."
            )
    what = "A row on file is given again and then cancelled. Cancels go first, so it stands; "
    what += "to withdraw it, load the cancel alone"
    warn(table.report, rows(outcome.restated), what, pl.col(figure).fill_null("the cancel"))
