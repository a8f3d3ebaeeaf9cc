"""Doubts about a changed `opened_on` or `closed_on`, before it is saved."""

from collections.abc import Iterator

import polars as pl

from balancing import books
from balancing.accounts import unassigned
from balancing.closing.tally import tally_close
from balancing.doubts import service
from balancing.doubts.intake.bills import estimated_k, months_on_the_books
from balancing.drafts.doubt import Doubt
from balancing.models import Thresholds
from sellers import facts
from sellers.facts import Difference
from sellers.planning.batch import Batch
from sellers.refusal import Problem

DATES = ("opened_on", "closed_on")


def changed_dates(difference: Difference, thresholds: Thresholds) -> Iterator[Problem]:
    months = months_on_the_books(difference)
    if not months:
        return
    before, after = (
        rows.select(*DATES, customer_id="id") for rows in (difference.replaced, difference.replacing)
    )
    moved = after.join(before, on=after.columns, how="anti", nulls_equal=True)
    before = before.join(moved, on="customer_id", how="semi")
    as_they_are = unassigned.batches(moved["customer_id"], facts.latest_change())
    redated = [_Redated(batch, moved) for batch in as_they_are]
    k = estimated_k(months)

    was, will_be = (
        pl.concat(unassigned.of_batch(batch, months) for batch in side).join(
            moved, on="customer_id", how="semi"
        )
        for side in (as_they_are, redated)
    )
    # An edit that leaves less gas outside is a correction, however much is left.
    findings = (
        list(service.outside_problem(will_be, k, thresholds, ""))
        if will_be["ccf"].sum() > was["ccf"].sum()
        else []
    )

    was_closed = before.drop_nulls("closed_on")
    closed = [month for month in books.closed_months() if month in months] if was_closed.height else []
    if closed:
        parts = [tally_close(batch, closed, fees_stand=closed) for batch in redated]
        findings += service.put_back_problem(service.put_back(parts, closed, was_closed), k, thresholds, "")
    yield from (each for each in findings if isinstance(each, Doubt))


class _Redated(Batch):
    """A batch whose customers have the dates that are about to be saved."""

    def __init__(self, batch: Batch, dates: pl.DataFrame) -> None:
        super().__init__(batch.as_of, batch.low, batch.high, batch.only)
        self._customers = batch._customers.update(dates, on="customer_id", include_nulls=True)
