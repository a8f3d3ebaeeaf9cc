"""The days that bills cover: what a file's end dates mean, and bills that overlap."""

from datetime import timedelta

import polars as pl

from sellers.db import frames
from sellers.facts.matching import places
from sellers.figures import counted
from sellers.files.faults import Cause, Faults, question
from sellers.files.kinds import reads
from sellers.files.kinds.base import warn
from sellers.files.table import Table
from sellers.models import Bill
from sellers.rules.bills import days_between

KEY = ["customer_id", "start", "end"]
MOST_DAYS = 3660
ENOUGH_PAIRS = 3
HOLE_SHARE = 10  # one hole in this many joins is a pattern; fewer are a day lost here and there
_ASK = (
    "Say whether end dates are the last day of service (--end-inclusive) or the day after (--end-exclusive)."
)
_DAY = pl.duration(days=1)
_START, _END = pl.col("start"), pl.col("end")
_SAME_CUSTOMER = pl.col("customer_id") == pl.col("customer_id").shift(1)
_GAP = pl.when(_SAME_CUSTOMER).then(_START.cast(pl.Int32) - _END.shift(1).cast(pl.Int32))


def read(table: Table, rows: pl.DataFrame) -> pl.DataFrame:
    """The good rows with `start` and an `end` that is the day after the last, in order."""
    rows = rows.with_columns(
        **{name: table.values(name) for name in ("start", "end", "days") if table.has(name)}
    )
    if table.has("date"):
        rows = reads.daily(table, rows).sort("customer_id", "start")
        table.stored = bills_near(rows)
        return rows
    both = table.has("start") and table.has("end")
    if table.has("days"):
        table.bound("days", rows["days"], 1, MOST_DAYS)
        rows = rows.with_columns(pl.when(pl.col("days").is_between(1, MOST_DAYS)).then("days"))
    if not (table.has("start") or table.has("days")):
        rows = reads.since_last_read(table, rows)
    elif not both:
        cause = Cause("The number of days is missing", "Give the days, or both dates.")
        table.fault(cause, "days", rows["days"].is_null() & (table.text["days"].is_null() | table.cancels))
        length = pl.duration(days="days")
        rows = rows.with_columns(**{"start": _END - length} if table.has("end") else {"end": _START + length})
    table.set_text_aside()
    rows = _in_order(table.faults.without(rows))
    table.stored = stored = bills_near(rows)

    inclusive = table.options.end_inclusive
    if inclusive is None:
        inclusive = (
            _ends_are_last_days(table, _lasting(rows), stored)
            if both
            else bool(table.recall("end_inclusive"))
        )
    if table.has("end"):
        meaning = (
            "the last day of service, so a day was added"
            if inclusive
            else "the day after the last day of service"
        )
        table.settle("end_inclusive", inclusive, "End dates", meaning)
        if inclusive:
            rows = rows.with_columns(pl.col(["end"] if both else ["start", "end"]) + _DAY)

    span = pl.format("{} to {}", _START, _END)
    cause = Cause("The bill does not end after it starts", "Correct the dates.")
    table.faults.add(cause, table.heading("end"), rows.filter(_END <= _START), span)
    if both and table.has("days"):
        cause = Cause("The number of days does not fit the dates", "Correct one or the other.")
        unfit = rows.filter(pl.col("days") != days_between(_START, _END))
        table.faults.add(cause, table.heading("days"), unfit, pl.format("{} days from {}", "days", span))
    rows = table.faults.without(rows)
    _look_for_holes(table, _lasting(rows), stored)
    return rows


def bills_near(rows: pl.DataFrame) -> pl.DataFrame:
    """The bills on file that these could match, overlap or adjoin."""
    columns, margin = frames.schema(Bill), timedelta(2)
    spans = rows.group_by("customer_id").agg(_START.min(), _END.max())
    pieces = []
    # Customers go by their own months, so that a few old rebills do not drag in everyone's years of bills.
    for _, alike in spans.group_by(_START.dt.truncate("1mo"), _END.dt.truncate("1mo")):
        first, last = alike.select(_START.min(), _END.max()).row(0)
        near = Bill.objects.filter(start__lte=last + margin, end__gte=first - margin)
        pieces.append(frames.gather_for(alike["customer_id"], near, *columns))
    return pl.concat(pieces) if pieces else pl.DataFrame(schema=columns)


def check_overlaps(rows: pl.DataFrame, stored: pl.DataFrame, faults: Faults) -> None:
    bills = _bills_in_order(rows, stored)
    if not bills.select((_GAP < 0).any()).item():
        return
    customers = bills.filter(_GAP < 0).select("customer_id")
    bills = bills.join(customers, on="customer_id", how="semi", maintain_order="left")
    # Of a customer's earlier bills, only the one that reaches furthest need be looked at.
    furthest = pl.when(_END.cum_max() == _END).then(pl.struct("start", "end", "row")).forward_fill()
    bills = bills.with_columns(
        earlier=furthest.shift(1).over("customer_id"),
        later=pl.struct("start", "end", "row").shift(-1).over("customer_id"),
    ).filter(pl.col("row").is_not_null())
    for side in ("earlier", "later"):
        start, end, row = (pl.col(side).struct.field(name) for name in ("start", "end", "row"))
        clashing = bills.filter(start < _END, end > _START)
        said = pl.format("{} to {} against {} to {}", _START, _END, start, end)
        cause = Cause(
            "The bill overlaps one on file",
            "Cancel that bill in the same file (action cancel), or give its very dates to rebill it.",
        )
        faults.add(cause, "start", clashing.filter(row.is_null()), said)
        cause = Cause(
            "The bill overlaps another in this file",
            "Correct the dates of one of them. Meters add up only where their dates are the same.",
        )
        faults.add(cause, "start", clashing.filter(row.is_not_null()), pl.format("{} in row {}", said, row))


def overlapping(rows: pl.DataFrame) -> pl.Series:
    """The numbers of the rows that overlap a bill of other dates in the same file."""
    standing = rows.filter(~pl.col("cancel"))
    periods = standing.select(KEY).unique().sort(KEY)
    clash = (_GAP < 0).fill_null(False)
    return standing.join(periods.filter(clash | clash.shift(-1, fill_value=False)), on=KEY, how="semi")["row"]


def _lasting(rows: pl.DataFrame) -> pl.DataFrame:
    """The rows, without the bills that the file itself cancels and bills again under other dates."""
    if not rows["cancel"].any():
        return rows
    cancelled = rows.join(rows.filter("cancel"), on=KEY, how="semi")["row"]
    return rows.filter(
        ~(pl.col("row").is_in(cancelled.implode()) & pl.col("row").is_in(overlapping(rows).implode()))
    )


def _once_each(rows: pl.DataFrame) -> pl.DataFrame:
    """The bills that do not cancel, with one row for a bill of several meters. Rows are in order."""
    bills = rows.filter(~pl.col("cancel")).select(*KEY, "row")
    again = (_SAME_CUSTOMER & (_START.shift(1) == _START) & (_END.shift(1) == _END)).fill_null(False)
    return bills.filter(~again)


def _bills_in_order(rows: pl.DataFrame, stored: pl.DataFrame) -> pl.DataFrame:
    """The bills that would stand, in order. Those on file have no `row`."""
    bills = _once_each(rows)
    if stored.height:
        stays = pl.repeat(True, stored.height, eager=True)
        staying = stored.select(KEY).filter(stays.scatter(places(rows, stored, KEY).drop_nulls(), False))
        bills = pl.concat([bills, staying], how="diagonal")
    return _in_order(bills)


def _in_order(bills: pl.DataFrame) -> pl.DataFrame:
    """Bills by customer and start."""
    # One number for both, since sorting millions of rows on two columns takes several times the memory.
    order = bills.select(pl.col("customer_id") * 2**23 + _START.cast(pl.Int64)).to_series()
    return bills if order.is_sorted() else bills.sort(order, maintain_order=True)


def _ends_are_last_days(table: Table, rows: pl.DataFrame, stored: pl.DataFrame) -> bool:
    if table.has("days"):
        spare = rows.select(pl.col("days") - days_between(_START, _END)).to_series()
        if (spare == 0).any() or (spare == 1).any():
            return (spare == 1).sum() > (spare == 0).sum()
    bills = _once_each(rows).with_columns(gap=_GAP)
    apart = bills.filter(pl.col("gap") == 1)
    meeting = int((bills["gap"] == 0).sum())
    # Bills that are on file with the same dates, or with an end one day later, show the convention too.
    same = later = 0
    if stored.height:
        same = places(rows, stored, KEY).count()
        later = places(rows.with_columns(_END + _DAY), stored, KEY).count()
    if meeting + same and meeting + same >= apart.height + later:
        return False
    broad = apart["customer_id"].n_unique() * 2 >= bills["customer_id"].n_unique()
    if not meeting + same and apart.height and (broad or apart.height >= ENOUGH_PAIRS):
        table.report.note("Consecutive bills show that each end date is the last day of service.")
        return True
    if (remembered := table.recall("end_inclusive")) is not None:
        return remembered
    if apart.height:
        some = counted(apart.height, "bill")
        message = f"{some} would start a day after the one before ends (row {apart['row'][0]})."
        raise question("end_inclusive", message, _ASK)
    whole_months = (_START.dt.day() == 1) & (_START.dt.month_end() == _END)
    if not later and bills.height and bills.select(whole_months.all()).item():
        raise question("end_inclusive", "Every bill runs from the first to the last day of a month.", _ASK)
    return False


def _look_for_holes(table: Table, rows: pl.DataFrame, stored: pl.DataFrame) -> None:
    row = pl.col("row")
    joins = _bills_in_order(rows, stored).select(
        row=pl.coalesce(row, row.shift(1)),
        day=_END.shift(1),
        gap=_GAP,
        on_file=row.is_null() | row.shift(1).is_null(),
    )
    holes = joins.filter(row.is_not_null(), pl.col("gap") == 1)
    if (
        holes.height and stored.height
    ):  # a hole beside a bill that is already on file is not this file's doing
        holes = holes.join(rows.filter(places(rows, stored, KEY).is_not_null()), on="row", how="anti")
    against = holes.filter("on_file")
    meeting = joins.filter(row.is_not_null(), "on_file", pl.col("gap") == 0).height
    if against.height and against.height * HOLE_SHARE > meeting and table.options.end_inclusive is None:
        raise question(
            "end_inclusive",
            f"The file would leave {counted(against.height, 'one-day hole')} against the bills on file, "
            f"the first on {against['day'][0]} (row {against['row'][0]}). Its end dates, or those of an "
            "earlier file, may be the last day of service.",
            f"{_ASK} If an earlier file was misread, reverse it and load it again.",
        )
    warn(table.report, holes, "One day between two bills is left unbilled", pl.col("day"))
