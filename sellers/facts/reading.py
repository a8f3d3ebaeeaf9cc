"""The facts as they stood after a given change."""

import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeVar, cast

import polars as pl
from django.db import connection
from django.db.models import Max, QuerySet

from sellers.db import frames
from sellers.models import Change, Fact, Replaced
from sellers.month import Month

F = TypeVar("F", bound=Fact)

_LOOKUPS: dict[str, Callable[[pl.Expr, Any], pl.Expr]] = {
    "": operator.eq,
    "gt": operator.gt,
    "gte": operator.ge,
    "lt": operator.lt,
    "lte": operator.le,
    "in": lambda column, values: column.is_in(list(values)),
}


def latest_change() -> int:
    return Change.objects.aggregate(latest=Max("id", default=0))["latest"]


def read(model: type[Fact], as_of: int, columns: Sequence[str] = (), **where: Any) -> pl.DataFrame:
    """Rows as they stood after change `as_of`, whatever is being loaded meanwhile.

    `where` takes a column name, alone or with __gt, __gte, __lt, __lte or __in. For thousands of ids,
    give __in a Series.
    """
    wanted = list(columns or frames.schema(model))
    standing = model._default_manager.filter(change_id__lte=as_of, **_lookups(where)).order_by()
    frame = frames.gather(standing, *wanted)
    # Read second: a row replaced in between then shows in both places, never in neither.
    earlier = _replaced_since(model, as_of, where)
    if not earlier.exists():
        return frame
    frame = frames.gather(standing, *dict.fromkeys(["id", *wanted]))
    past = earlier_values(model, earlier).filter(_matching(where))
    return pl.concat([frame, past.select(frame.columns)]).unique("id", maintain_order=True).select(wanted)


def changed_between(
    model: type[Fact], since: int, as_of: int, columns: Sequence[str], **where: Any
) -> pl.DataFrame:
    """Rows that stood after one of the two changes and not the other. A corrected row comes as both."""
    gone = replaced_between(model, since, as_of, **where)
    return pl.concat(
        [
            earlier_values(model, gone).filter(_matching(where)).select(columns),
            read(model, as_of, columns, change_id__gt=since, **where),
        ]
    )


def replaced_between(model: type[Fact], since: int, as_of: int, **where: Any) -> QuerySet[Replaced]:
    """What stood after the first change, and had been corrected or withdrawn by the second."""
    return _replaced_since(model, since, where).filter(replaced_by__lte=as_of)


def instances(model: type[F], as_of: int, **where: Any) -> list[F]:
    """The same as model objects, for the small tables and for one customer's rows."""
    standing = list(model._default_manager.filter(change_id__lte=as_of, **_lookups(where)).order_by())
    if _replaced_since(model, as_of, where).exists():  # asked second, as in `read`
        return as_instances(model, read(model, as_of, **where))
    return cast(list[F], standing)


def history(fact: F) -> list[F]:
    """The earlier values of one row, newest first."""
    model = type(fact)
    earlier = Replaced.objects.filter(fact=model._meta.label_lower, fact_id=fact.pk).order_by("-id")
    return as_instances(model, earlier_values(model, earlier))


def earlier_values(model: type[Fact], earlier: QuerySet[Replaced]) -> pl.DataFrame:
    types = frames.schema(model)
    dates = [name for name, kind in types.items() if kind == pl.Date]
    stored = pl.Struct({**types, **dict.fromkeys(dates, pl.String())})
    rows = frames.read(earlier, "values").select(pl.col("values").str.json_decode(stored)).unnest("values")
    return rows.with_columns(pl.col(dates).str.to_date("%Y-%m-%d"))


def as_instances(model: type[F], rows: pl.DataFrame) -> list[F]:
    fields = model._meta.concrete_fields
    names = [field.attname for field in fields]
    readers = [getattr(field, "from_db_value", lambda value: value) for field in fields]
    return [
        model.from_db(
            connection.alias, names, [reader(cell) for reader, cell in zip(readers, row, strict=True)]
        )
        for row in rows.select(names).iter_rows()
    ]


def _replaced_since(model: type[Fact], change: int, where: dict[str, Any]) -> QuerySet[Replaced]:
    """What stood after the change and no longer does. Of `where`, only the customer can be tested here."""
    return Replaced.objects.filter(
        fact=model._meta.label_lower,
        made_by__lte=change,
        replaced_by__gt=change,
        **_lookups({name: value for name, value in where.items() if name.startswith("customer_id")}),
    )


def _lookups(where: dict[str, Any]) -> dict[str, Any]:
    return {
        name: frames.listed(each) if isinstance(each, pl.Series) else each for name, each in where.items()
    }


def _matching(where: dict[str, Any]) -> pl.Expr:
    return pl.all_horizontal(True, *(_test(*item) for item in where.items()))


def _test(lookup: str, value: Any) -> pl.Expr:
    name, _, comparison = lookup.partition("__")
    return _LOOKUPS[comparison](pl.col(name), value.key if isinstance(value, Month) else value)
