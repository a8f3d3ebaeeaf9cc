"""The doubt that a notice repays a rollover balance which a waiting correction will change."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

import polars as pl

from balancing import books
from balancing.accounts.unassigned import batches
from balancing.closing import corrections
from balancing.closing import months as closing_months
from balancing.closing.rates import MonthRates
from balancing.closing.tally import tally_close
from balancing.doubts import wording
from balancing.drafts.batch_result import added_up
from balancing.drafts.doubt import AmountAtStake, Doubt
from balancing.models import Imbalance, Thresholds
from balancing.notices.draft import NoticeDraft
from balancing.rules import doubts as rule
from balancing.rules import imbalance, rollover
from sellers import facts
from sellers.db import frames
from sellers.exact import GAS, from_units
from sellers.figures import whole
from sellers.models import Bill, Customer, Enrollment, Reading, Replaced, Weather
from sellers.month import Month
from sellers.planning.batch import Batch, ranges
from sellers.tariff import Tariff
from sellers.terms import ROLLOVER, Pool

FIGURES = ("ccf", "unbilled", "movement")
OF_EVERYONE = (Reading._meta.label_lower, Weather._meta.label_lower)


def correction_waiting(draft: NoticeDraft, thresholds: Thresholds) -> Iterator[Doubt]:
    month, pools = draft.month, [pool for pool in draft.pools if pool.method == ROLLOVER]
    last = books.last_close() if pools else None
    if last is None:
        return
    waiting = waiting_corrections(last.as_of, draft.tariff)
    for pool in pools:
        dth = waiting.get(pool.pool, Decimal(0))
        adcq = rollover.adjusted_adcq(pool.base_adcq, pool.max_adcq, (pool.balance or 0) + dth, month.days)
        # A false balance can hold an ADCQ at 0, and then the base ADCQ is the measure.
        if rule.is_over_share(abs(adcq - pool.adcq), pool.adcq or pool.base_adcq, thresholds.adcq_percent):
            yield Doubt(
                "correction_waiting",
                f"A correction to closed months is waiting. It would move the rollover balance of "
                f"{wording.pool_name(draft, pool.pool, month)} by {whole(dth)} Dth, and its ADCQ "
                f"from {pool.adcq:,} to {adcq:,} Dth a day.",
                f"Post it first: revise the close of {last.month.name}, or close the next month.",
                {**wording.about_pool(pool.pool, month), "closed": str(last.month)},
                subject=wording.pool_subject(draft, pool.pool, month),
                stake=AmountAtStake.dth((adcq - pool.adcq) * month.days),
            )


def waiting_corrections(since: int, tariff: Tariff) -> dict[Pool, Decimal]:
    """The Dth that corrections made after change `since` will add to each pool's rollover balance.

    Only the customers who were corrected are worked out, as they stood then and as they stand now.
    A changed reading or corrected weather is everyone's correction.
    """
    months = closing_months.awaiting_true_up(tariff.as_of)
    if not months:
        return {}
    if any(change.fact in OF_EVERYONE for change in corrections.waiting(tariff.as_of)):
        corrected = [Batch(tariff.as_of, *ids) for ids in ranges()]
    else:
        corrected = batches(_corrected(since, tariff.as_of, months[-1]), tariff.as_of)
    then = _sums([Batch(since, each.low, each.high, each.only) for each in corrected], months)
    now = _sums([_WithoutFirstBills(each, since) for each in corrected], months)
    posted = {
        (each.flow_month, each.pool): each
        for each in Imbalance.objects.current().filter(flow_month__in=months)
    }
    waiting: dict[Pool, Decimal] = defaultdict(Decimal)
    for month, pool in {*posted, *now}:
        if tariff.method(pool.seller_id, month) == ROLLOVER:
            old, new = (side.get((month, pool), [0] * len(FIGURES)) for side in (then, now))
            ccf, *other_dth = (
                from_units(after - before, GAS) for before, after in zip(old, new, strict=True)
            )
            waiting[pool] += sum(other_dth)
            figures = posted.get((month, pool), Imbalance(ccf=0, billed=0))
            if k := MonthRates(month, tariff, estimate=True).k:
                waiting[pool] += imbalance.billed(figures.ccf + ccf, k) - figures.billed
    return waiting


class _WithoutFirstBills(Batch):
    """Leaves out each later bill that overlaps none of those on file after change `since`."""

    def __init__(self, batch: Batch, since: int) -> None:
        super().__init__(batch.as_of, batch.low, batch.high, batch.only)
        self.earlier = Batch(since, batch.low, batch.high, batch.only)

    def bills_touching(self, months: set[Month]) -> pl.DataFrame:
        bills = super().bills_touching(months)
        pairs = bills.join(self.earlier.bills_touching(months), on="customer_id", suffix="_then")
        overlap = (pl.col("start") < pl.col("end_then")) & (pl.col("start_then") < pl.col("end"))
        return bills.join(pairs.filter(overlap), on=["customer_id", "start"], how="semi")


def _corrected(since: int, as_of: int, last: Month) -> pl.Series:
    """The customers with a bill, enrollment or account that was replaced or withdrawn, or enrolled late."""
    labels = [model._meta.label_lower for model in (Bill, Customer, Enrollment)]
    replaced = Replaced.objects.filter(
        fact__in=labels, made_by__lte=since, replaced_by__gt=since, replaced_by__lte=as_of
    )
    enrolled = facts.read(Enrollment, as_of, ("customer_id",), change_id__gt=since, from_month__lte=last)
    return pl.concat([frames.read(replaced, "customer_id"), enrolled])["customer_id"].unique()


def _sums(some: list[Batch], months: list[Month]) -> dict[tuple[Month, Pool], list[int]]:
    parts = [tally_close(batch, months, keep_detail=False, fees_stand=months) for batch in some]
    return {
        (Month.from_key(row["month"]), Pool(row["seller_id"], row["option"])): [row[name] for name in FIGURES]
        for row in added_up(parts, "pools", "month", "seller_id", "option")
    }
