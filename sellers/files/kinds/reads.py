"""Usage with one date to a row: a day's use, or the use since the meter was last read."""

import re
from itertools import pairwise

import polars as pl
from django.utils import timezone

from sellers.files.columns import match_key
from sellers.files.faults import BadCell, question, quoted, shown, unreadable
from sellers.files.kinds.base import warn
from sellers.files.reading.schema import Header
from sellers.files.table import Table
from sellers.parsing import dates

LONGEST_CYCLE = 120  # days between two reads
SHORTEST_CYCLE = 20
_PLAINLY_DAILY = ("gasday", "day", "usagedate", "flowdate", "gasdate")
_END, _CANCEL = pl.col("end"), pl.col("cancel")


def daily(table: Table, rows: pl.DataFrame) -> pl.DataFrame:
    """Each row as a bill of one day."""
    rows = table.faults.without(rows.with_columns(start=table.days("date")))
    if not table.is_partial and rows.height:
        _refuse_unless_daily(table, rows)
    table.report.read_as["Rows"] = "one for each day"
    return rows.with_columns(end=pl.col("start") + pl.duration(days=1))


def _refuse_unless_daily(table: Table, rows: pl.DataFrame) -> None:
    days = rows.select("customer_id", "start").unique().sort("customer_id", "start")
    steps = days.select(
        pl.col("start").diff().dt.total_days().filter(pl.col("customer_id").diff() == 0)
    ).to_series()
    heading = table.heading("date")
    said = (
        "date" in table.options.columns
        or "date" in (table.recall("columns") or {})
        or table.header.grid.named_at
    )
    as_reads = (
        f"If they are the days on which the meter was read, say so (--column {quoted(f'end={heading}')})."
    )
    if len(steps) and (steps >= SHORTEST_CYCLE).all():
        raise question(
            "columns",
            f"The dates in '{shown(heading)}' are weeks apart, so the rows are not daily.",
            as_reads,
        )
    if not (
        said or match_key(heading) in _PLAINLY_DAILY or (len(steps) and (steps == 1).sum() * 2 > len(steps))
    ):
        raise question(
            "columns",
            f"The rows have one date each, '{shown(heading)}', and do not show what days they cover.",
            f"If each is that day's use, say so (--column {quoted(f'date={heading}')}). {as_reads}",
        )


def since_last_read(table: Table, rows: pl.DataFrame) -> pl.DataFrame:
    """Starts each bill at the read before it. An account's oldest row has none, and is left out."""
    table.rows_are_linked = True
    unread = rows.filter(_END.is_null())["customer_id"].implode()
    rows = rows.filter(pl.col("customer_id").is_not_null(), ~pl.col("customer_id").is_in(unread)).sort("end")
    start = _read_before(rows, ["customer_id"])
    if "name" in rows.columns:  # a new meter takes over from the account's last read
        start = _read_before(rows, ["customer_id", "name"]).fill_null(start)
    rows = rows.with_columns(start=start)
    oldest = rows.filter(pl.col("start").is_null())
    if oldest.height == rows.height and rows.height:
        raise unreadable(
            "The rows have read dates but no start, and no account has an earlier read to start from.",
            "Export the read before as well, or add a column of start dates or of days.",
        )
    table.report.skipped += oldest.height
    table.report.read_as["Start dates"] = "each account's read before"
    warn(
        table.report,
        oldest,
        "An account's oldest row has no earlier read to start from, and was skipped",
        _END,
    )
    rows = rows.drop_nulls("start")
    days = (_END - pl.col("start")).dt.total_days()
    usual = rows.select(days.sort().get((pl.len() - 1) // 2)).item() if rows.height else 0
    what = "A bill is much longer than the others, so a read may be missing from the file"
    warn(table.report, rows.filter(days * 2 > usual * 3), what, pl.format("{} days", days))
    return rows


def _read_before(rows: pl.DataFrame, by: list[str]) -> pl.Series:
    """A read that the file cancels is no read."""
    reads = rows.group_by(*by, "end").agg(
        stands=(~_CANCEL).sum() > _CANCEL.sum(), last=~_CANCEL.sort_by("row").last()
    )
    reads = reads.filter(pl.col("stands") | pl.col("last")).select(*by, start="end").sort("start")
    return rows.join_asof(
        reads,
        left_on="end",
        right_on="start",
        by=by,
        allow_exact_matches=False,
        coalesce=False,
        check_sortedness=False,
    )["start"]


def are_consecutive_days(header: Header, name: str) -> bool:
    gaps = [_days_between(*pair, "month-first") for pair in pairwise(header.sample(header.places[name]))]
    return sum(gap in (1, -1) for gap in gaps) * 2 > len(gaps)


def likely_start(header: Header) -> str | None:
    """An unused column whose dates come shortly before the end dates in every one of the first rows."""
    rows, end = header.grid.head[header.row :], header.places["end"]
    for at, heading in header.unused().items():
        pairs = [(cells[at], cells[end]) for cells in rows if max(at, end) < len(cells)]
        for order in ("month-first", "day-first"):
            gaps = [gap for pair in pairs if (gap := _days_between(*pair, order)) is not None]
            if gaps and all(0 < gap <= LONGEST_CYCLE for gap in gaps) and max(gaps) >= SHORTEST_CYCLE:
                return heading
    return None


def _days_between(first: str, second: str, order: str) -> int | None:
    try:
        start, end = (
            dates.day(re.sub(dates.TIME, "", text), order, timezone.localdate()) for text in (first, second)
        )
    except BadCell:
        return None
    return (end - start).days
