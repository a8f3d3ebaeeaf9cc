"""The sums of a table's columns, over all its rows: in the database, in a frame, or over a list."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from django.db.models import Count, Max, Min, QuerySet, Sum
from django_tables2 import A

from sellers.web.filters import Months
from sellers.web.frames import FrameData


@dataclass(frozen=True)
class Sums:
    by_field: Mapping[str, Any]  # None where no row has a figure
    incomplete: Collection[str] = ()  # the fields in which some row has none
    is_one_month: bool = True


def add_up(rows: Any, fields: Collection[str], period: Months | None = None) -> Sums:
    """Totals the rows' columns. With a `period`, it also finds whether the rows are all of one month."""
    if isinstance(rows, QuerySet):
        return _of_query(rows, fields, period)
    if isinstance(rows, FrameData):
        return Sums(rows.sums(fields))
    known = {
        field: [figure for record in rows if (figure := A(field).resolve(record, quiet=True)) is not None]
        for field in fields
    }
    return Sums(
        {field: sum(figures) if figures else None for field, figures in known.items()},
        [field for field, figures in known.items() if len(figures) < len(rows)],
        period is None or len({period.of(record) for record in rows}) <= 1,
    )


def _of_query(rows: QuerySet[Any], fields: Collection[str], period: Months | None) -> Sums:
    months = {"first_month": Min(period.field), "last_month": Max(period.field)} if period else {}
    sums = rows.order_by().aggregate(
        **{f"sum_of_{field}": Sum(field) for field in fields},
        **{f"count_of_{field}": Count(field) for field in fields},
        count_of_rows=Count("*"),
        **months,
    )
    return Sums(
        {field: sums[f"sum_of_{field}"] for field in fields},
        [field for field in fields if sums[f"count_of_{field}"] < sums["count_of_rows"]],
        sums.get("first_month") == sums.get("last_month"),
    )
