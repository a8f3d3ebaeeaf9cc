"""The one road by which a fact changes, whether it is one typed row or five million loaded ones."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl
from django.db.models import QuerySet
from django.dispatch import Signal

from sellers.db import frames
from sellers.db.lock import writing
from sellers.facts.matching import places
from sellers.models import Change, Customer, Fact, Replaced

# Sent with `change` inside the transaction, by the fact's model. A receiver that raises a Refusal undoes it.
changed = Signal()

BOOKKEEPING = ("id", "change_id", "row")
MOST_LISTED = 10_000  # beyond this many keys, a range is cheaper for the database than a list


@dataclass(frozen=True)
class Difference:
    """What some rows would do to a table. Work it out and record it under one `writing()` lock."""

    model: type[Fact]
    new: pl.DataFrame  # only the columns that were given
    replacing: pl.DataFrame  # whole rows, with the ids of those that they replace
    replaced: pl.DataFrame  # whole rows, as they stand
    cancelled: pl.DataFrame  # whole rows, as they stand
    unchanged: int
    not_on_file: pl.DataFrame  # cancels that match nothing

    def __bool__(self) -> bool:
        return bool(self.new.height or self.replaced.height or self.cancelled.height)

    @property
    def given(self) -> pl.DataFrame:
        """The rows that would be written."""
        return pl.concat([self.replacing, self.new], how="diagonal")

    def applied_to(self, rows: QuerySet[Any], *columns: str) -> pl.DataFrame:
        """Some rows on file as they would stand, with all that would be written."""
        gone = pl.concat([self.replaced["id"], self.cancelled["id"]])
        staying = frames.read(rows, "id", *columns).filter(~pl.col("id").is_in(gone.implode()))
        return pl.concat([staying.select(columns), self.given.select(columns)])

    @cached_property
    def affected_months(self) -> list[list[int]]:
        if not self:
            return []
        return self.model.affected_months(pl.concat([self.replaced, self.cancelled]), self.given)

    reach = property(lambda self: self.affected_months)  # released name


def compare(
    model: type[Fact],
    rows: pl.DataFrame | None = None,
    cancels: pl.DataFrame | None = None,
    stored: pl.DataFrame | None = None,
) -> Difference:
    """Matches rows to those on file by the model's key. No key may repeat within `rows`.

    `rows` has the key, any other columns of the model, and optionally `row`; a column left out keeps its
    stored values. `cancels` has the key. Cancels go first, so a cancel and its successor may share a key.
    `stored` saves a second read where the caller holds, whole, every row on file that could match.
    """
    key, types = list(model.key), frames.schema(model)
    rows = pl.DataFrame(schema=frames.schema(model, key)) if rows is None else rows
    rows = rows.cast({name: types[name] for name in rows.columns})
    if "row" not in rows.columns:
        rows = rows.with_columns(row=pl.lit(None, pl.Int64))
    cancels = rows.clear() if cancels is None else cancels.cast({name: types[name] for name in key})
    if stored is None:
        stored = frames.read(_near(model, pl.concat([rows.select(key), cancels.select(key)])), *types)

    given = [name for name in rows.columns if name not in (*key, *BOOKKEEPING)]
    place = places(rows, stored, key)
    is_new = place.is_null()
    differs = pl.repeat(False, rows.height, eager=True)
    for name in given if stored.height else ():
        differs |= rows[name].ne_missing(stored[name].gather(place)) & ~is_new
    replacing = (
        rows.filter(differs)
        .join(stored[place.filter(differs)], on=key, suffix="_stored", maintain_order="left")
        .select(*types)
    )
    named = stored.join(cancels, on=key, how="semi") if cancels.height else stored.clear()
    return Difference(
        model=model,
        new=rows.filter(is_new) if stored.height else rows,
        replacing=replacing,
        replaced=stored[place.filter(differs).sort()],
        cancelled=named.filter(places(named, rows, key).is_null()) if named.height else named,
        unchanged=place.count() - replacing.height,
        not_on_file=cancels.join(named, on=key, how="anti", maintain_order="left"),
    )


def record(difference: Difference, *, by: str, **source: Any) -> Change | None:
    """Stores a difference as one change, or nothing if it is empty. `source`: upload, reverses, note."""
    if not difference:
        return None
    model = difference.model
    with writing():
        change = Change.objects.create(
            by=by,
            fact=model._meta.label_lower,
            new=difference.new.height,
            replaced=difference.replaced.height,
            cancelled=difference.cancelled.height,
            reach=difference.affected_months,
            **source,
        )
        for part in pl.concat([difference.replaced, difference.cancelled]).iter_slices(frames.BATCH):
            _keep(part, model, change)
        stamp = pl.lit(change.pk, pl.Int64).alias("change_id")
        frames.delete(model, difference.cancelled["id"])
        frames.update(model, difference.replacing.with_columns(stamp))
        frames.insert(model, difference.new.with_columns(stamp))
        changed.send(model, change=change)
    return change


def _near(model: type[Fact], keys: pl.DataFrame) -> QuerySet[Fact]:
    """The stored rows that could match these keys, and perhaps some more."""
    near = model._default_manager.order_by()
    if keys.is_empty():
        return near.none()
    first = keys.to_series().unique()
    if len(first) <= MOST_LISTED:
        near = near.filter(**{f"{first.name}__in": first.to_list()})
    # Not on text, which the database may sort in another order.
    for column in keys.select(pl.exclude(pl.String)):
        near = near.filter(**{f"{column.name}__gte": column.min(), f"{column.name}__lte": column.max()})
    return near


def _keep(rows: pl.DataFrame, model: type[Fact], change: Change) -> None:
    customer = "id" if model is Customer else "customer_id"
    history_rows = rows.select(
        fact=pl.lit(change.fact),
        fact_id="id",
        customer_id=customer if customer in rows.columns else pl.lit(None, pl.Int64),
        made_by_id="change_id",
        replaced_by_id=pl.lit(change.pk),
        values=pl.struct(pl.all()).struct.json_encode(),
    )
    frames.insert(Replaced, history_rows)
