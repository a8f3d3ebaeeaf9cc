"""A range of customers and their facts. Every pool's figure is a sum, so batches can be worked apart."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from typing import Any, TypeVar

import polars as pl
from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.db.backends.base.base import BaseDatabaseWrapper
from django.utils.functional import cached_property  # Python 3.11's own makes threads take turns

from sellers import facts
from sellers.models import Bill, Customer, Enrollment, RateClass
from sellers.month import Month, summer
from sellers.rules.elections import enrolled, pool_members
from sellers.tariff import Overlay, Tariff

SIZE = 32_000  # keeps two years of a batch's bills to about 100 MB
FEW = 2_000  # up to this many customers are asked for by id
MOST_AT_ONCE = 2  # a batch of two years of bills takes about 500 MB
MONTHS_CACHED = 14
BILL_COLUMNS = ("customer_id", "start", "end", "ccf")

T = TypeVar("T")


def ranges() -> list[tuple[int, int]]:
    """The customer ids of each batch, from the first up to, not including, the second.

    A reversed load leaves a gap in the ids, which gets no batch.
    """
    id_ranges: list[tuple[int, int]] = []
    ids = Customer.objects.order_by("id").values_list("id", flat=True)
    while first := ids.filter(id__gte=id_ranges[-1][1] if id_ranges else 0).first():
        id_ranges.append((first, first + SIZE))
    return id_ranges or [(1, 1 + SIZE)]


def map_in_threads(work: Callable[[int], T], batches: int) -> Iterator[T]:
    """Works on each batch by its number, a few at a time, and yields the results in order."""
    if batches <= 1 or connection.in_atomic_block:  # another connection would not see this transaction
        yield from map(work, range(batches))
        return
    opened: list[BaseDatabaseWrapper] = []

    def note_connection() -> None:
        """Notes a thread's connection, to close it at the end.

        A thread keeps its connection from batch to batch, as a new one starts with cold caches.
        """
        opened.append(connections[DEFAULT_DB_ALIAS])

    try:
        with ThreadPoolExecutor(
            min(MOST_AT_ONCE, os.cpu_count() or 1), initializer=note_connection
        ) as threads:
            yield from threads.map(work, range(batches))
    finally:
        for each in opened:
            each.inc_thread_sharing()  # its thread has ended
            each.close()


class Batch:
    def __init__(
        self, as_of: int, low: int, high: int, only: pl.Series | None = None, overlay: Overlay | None = None
    ) -> None:
        self.as_of, self.low, self.high, self.only = as_of, low, high, only
        self.tariff = Tariff(as_of, overlay)
        self._members: dict[Month, pl.DataFrame] = {}

    def narrowed(self, few: pl.Series) -> "Batch":
        """A batch of no more than FEW of these customers."""
        narrowed = Batch(self.as_of, self.low, self.high, few)
        narrowed.tariff = self.tariff
        return narrowed

    def where(self, column: str = "customer_id", only: pl.Series | None = None) -> dict[str, Any]:
        """Narrows a query to the batch, or to `only` some of it where they are few."""
        only = self.only if only is None else only
        few = {f"{column}__in": only.to_list()} if only is not None and len(only) <= FEW else {}
        # The range is given even then: with stale statistics, PostgreSQL may not search its index for a list.
        return {f"{column}__gte": self.low, f"{column}__lt": self.high, **few}

    def members(self, month: Month) -> pl.DataFrame:
        """The customers in a pool: customer_id, seller_id, option, their dates and Agency Agreement."""
        if month not in self._members:
            if len(self._members) == MONTHS_CACHED:
                del self._members[next(iter(self._members))]
            self._members[month] = pool_members(self._enrollments, self._customers, month)
        return self._members[month]

    def enrolled(self, month: Month) -> pl.DataFrame:
        """The `members`, and those who would be but for their `closed_on`."""
        return enrolled(self._enrollments, self._customers, month)

    def bills(self, start: date, end: date, only: pl.Series | None = None) -> pl.DataFrame:
        """The bills with a day from `start` up to `end`."""
        return facts.read(
            Bill, self.as_of, BILL_COLUMNS, end__gt=start, start__lt=end, **self.where(only=only)
        )

    def summer_bills(self, year: int, only: pl.Series | None = None) -> pl.DataFrame:
        """The bills with a billing month of June to September."""
        june, september = summer(year)
        billed = {"end__gt": june.start, "end__lte": september.end}
        return facts.read(Bill, self.as_of, BILL_COLUMNS, **billed, **self.where(only=only))

    def bills_touching(self, months: set[Month]) -> pl.DataFrame:
        """The bills with a day in any of the months, read in one query for each unbroken run of months."""
        starts = sorted(month for month in months if month - 1 not in months)
        ends = sorted(month for month in months if month + 1 not in months)
        pieces: list[pl.DataFrame] = []
        for run, (first, last) in enumerate(zip(starts, ends, strict=True)):
            bills = self.bills(first.start, last.end)
            # A long bill may have come with the run before.
            pieces.append(bills.filter(pl.col("start") >= ends[run - 1].end) if run else bills)
        return pl.concat(pieces)

    def defaults(self, only: pl.Series) -> pl.DataFrame:
        """Each customer's own defaults if it has both, else its rate class's."""
        pair = ("base_ccf_per_day", "ccf_per_hdd")
        customers = self._read_customers(("rate_class_id", *pair), only)
        classes = facts.read(RateClass, self.as_of, ("id", *pair))
        own = pl.all_horizontal(pl.col(pair).is_not_null())
        return (
            customers.filter(pl.col("customer_id").is_in(only.implode()))
            .join(classes, left_on="rate_class_id", right_on="id", suffix="_class")
            .select(
                "customer_id",
                defaults_from=pl.when(own).then(pl.lit("customer")).otherwise(pl.lit("class")),
                default_adsu=pl.when(own).then("base_ccf_per_day").otherwise("base_ccf_per_day_class"),
                default_heat_factor=pl.when(own).then("ccf_per_hdd").otherwise("ccf_per_hdd_class"),
            )
        )

    def _read_customers(self, columns: Sequence[str], only: pl.Series | None = None) -> pl.DataFrame:
        customers = facts.read(Customer, self.as_of, ("id", *columns), **self.where("id", only))
        return customers.rename({"id": "customer_id"})

    @cached_property
    def _customers(self) -> pl.DataFrame:
        return self._read_customers(("opened_on", "closed_on"))

    @cached_property
    def _enrollments(self) -> pl.DataFrame:
        columns = ("customer_id", "from_month", "seller_id", "option", "agency_agreement_on")
        return facts.read(Enrollment, self.as_of, columns, **self.where())


side_by_side = map_in_threads  # released name
