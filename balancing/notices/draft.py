"""A notice worked out from its batches, and its issue."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, cast

import polars as pl

from balancing import books
from balancing.closing.adjustments import move_to_first_close
from balancing.documents.issue import issue_notices
from balancing.drafts.batch_result import BatchResult, added_up
from balancing.drafts.draft import Draft
from balancing.drafts.schemas import CAPACITIES, DCQS
from balancing.drafts.scope import Scope, Stale
from balancing.drafts.summaries import PoolSummary, Summary
from balancing.models import Member, Notice, PoolNotice
from balancing.notices import order
from balancing.posted import Posted
from balancing.rules import adcq, rollover
from sellers.db import frames
from sellers.exact import GAS, from_units
from sellers.figures import whole
from sellers.models import Act, Change, MethodElection, Revision
from sellers.month import PLAN_ORDER, Month
from sellers.refusal import Problem
from sellers.terms import CASHOUT, FUNCTIONAL_STORAGE, ROLLOVER, WBS, Pool

AFTER_WITHDRAWAL = "The earlier notice was withdrawn."
SUMS = ("wbsv", "wbs_dth", *CAPACITIES, "purchase_dth")
SHOWN = ("option", "method", "customers", "year_adcqs", "base_adcq", "adjustment", "adcq", "max_adcq")


@dataclass(frozen=True)
class PoolSums:
    """The sums of a pool's customers in a notice."""

    pool: Pool
    customers: int
    default_profiles: int
    without_agreement: int
    dcqs: list[Decimal]  # April to March
    quantities: dict[str, Decimal]  # the fields of `PoolNotice` that are plain sums

    @classmethod
    def from_row(cls, row: dict[str, Any]) -> "PoolSums":
        """Makes one from a row of `schemas.NOTICE_POOLS`."""
        return cls(
            Pool(row["seller_id"], row["option"]),
            row["customers"],
            row["default_profiles"],
            row["without_agreement"],
            [from_units(row[name], GAS) for name in DCQS],
            {name: from_units(row[name], GAS) for name in SUMS},
        )


class NoticeDraft(Draft):
    def __init__(self, scope: Scope, parts: list[BatchResult], *, posted: Posted | None = None) -> None:
        super().__init__(scope, parts, posted=posted)
        self.block(*order.problems(self.request))
        self.revision = self.revision_of(self.month)
        self._check_options()
        self._balances = self.posted.balances(scope.as_of, without=self.month)
        self._sums = [PoolSums.from_row(row) for row in added_up(parts, "pools", "seller_id", "option")]
        self.pools = [self._pool(sums) for sums in self._sums]

    def _pool(self, sums: PoolSums) -> PoolNotice:
        month, pool = self.month, sums.pool
        year = [adcq.adcq(dcq) for dcq in sums.dcqs]
        place = PLAN_ORDER.index(month.number)
        notice = PoolNotice(
            month=month,
            days=month.days,
            seller=self.sellers[pool.seller_id],
            option=pool.option,
            method=self.tariff.method(pool.seller_id, month) or CASHOUT,
            customers=sums.customers,
            default_profiles=sums.default_profiles,
            dcq=sums.dcqs[place],
            year_adcqs=year,
            base_adcq=year[place],
            max_adcq=adcq.max_adcq(year),
            **sums.quantities,
        )
        notice.adcq = notice.base_adcq
        if notice.method == ROLLOVER:
            balance = self._balances[pool]
            notice.balance, notice.balance_parts = balance.dth, books.balance_parts(balance)
            notice.daily_share = rollover.daily_share(balance.dth, month.days)
            notice.adcq = rollover.adjusted_adcq(notice.base_adcq, notice.max_adcq, balance.dth, month.days)
        notice.adjustment = notice.adcq - notice.base_adcq
        if pool.option == FUNCTIONAL_STORAGE:
            notice.dtrp, notice.dtrs = self.rate("dtrp", month), self.rate("dtrs", month)
        return notice

    def _check_options(self) -> None:
        for row in added_up(self.parts, "not_offered", "option"):
            name = self.revision.option_name(row["option"])
            self.block_on_missing(
                Problem(
                    "option_not_offered",
                    f"{row['customers']:,} customers are on {name} ({row['option']}), which the tariff "
                    f"does not offer in {self.month}.",
                    f"Move them to an option that it offers, from {self.month}.",
                    {"month": str(self.month), "option": row["option"]},
                )
            )

    def warn(self) -> Iterator[Problem]:
        about = {"month": str(self.month)}
        yield from self.warn_of_defaults(
            sum(p.default_profiles for p in self.pools), sum(p.customers for p in self.pools)
        )
        lacking = sum(sums.without_agreement for sums in self._sums if sums.pool.option == WBS)
        if lacking and self.revision.agency_agreement == "yes":
            message = (
                f"{lacking:,} WBS customers have no Agency Agreement on file, which the tariff calls for."
            )
            remedy = "Record each agreement's date on the enrollment (agency_agreement_on)."
            yield Problem("agency_agreement", message, remedy, about)
        bought = sum(pool.purchase_dth for pool in self.pools)
        if bought and self.complete and books.first_month() in (None, self.month):
            message = f"In this first month, Sellers are to buy {whole(bought)} Dth of gas in storage."
            remedy = "If they own it already, date those enrollments from when they really began."
            yield Problem("first_purchase", message, remedy, about)
        if not self.pools and self.complete:
            message = f"No customer is enrolled with a Seller in {self.month}."
            yield Problem("no_customers", message, "Load an enrollments file.", about)
        if self.month > Month.of(self.request.today) + 1:
            message = f"{self.month.name} is more than a month away, and later enrollments will not be in it."
            yield Problem("early", message, "Wait, unless Sellers need it now.", about)

    def figures(self) -> Iterator[object]:
        for pool in self.pools:
            yield pool.seller_id, [getattr(pool, name) for name in (*SHOWN, *SUMS, "dcq", "dtrp", "dtrs")]

    def summary(self) -> Summary:
        pools = [
            {
                "seller": pool.seller_id,
                "option_name": self.revision.option_name(pool.option),
                **{name: getattr(pool, name) for name in SHOWN},
                **{name: str(getattr(pool, name)) for name in SUMS},
            }
            for pool in self.pools
        ]
        return {"pools": cast(list[PoolSummary], pools)}

    def store(self) -> str:
        # From here on the month's revision and methods are fixed, so they must be the ones that it used.
        terms = [Revision._meta.label_lower, MethodElection._meta.label_lower]
        if Change.objects.filter(id__gt=self.scope.as_of, fact__in=terms).exists():
            raise Stale
        frozen = list(self.freeze_plans())
        replaced = order.standing(self.request)
        last = Notice.objects.filter(month=self.month).order_by("version").last()
        if books.first_month() is None:
            move_to_first_close(self.month, by=self.request.by)
        stated = " No gas was delivered on the earlier version." if self.request.no_gas_delivered else ""
        notice = Notice.objects.create(
            month=self.month,
            version=last.version + 1 if last else 1,
            plan=self.plans.of(self.month).plan,
            as_of=self.scope.as_of,
            by=self.request.by,
            reason=self.request.reissue + stated if replaced else AFTER_WITHDRAWAL if last else "",
            **{
                name: getattr(self.revision, name)
                for name in ("options", "methods", "standard_name", "capacity")
            },
        )
        for pool in self.pools:
            pool.notice = notice
        PoolNotice.objects.bulk_create(self.pools)
        ids = pl.DataFrame(
            [(p.pk, *p.pool) for p in self.pools], ["pool_id", "seller_id", "option"], orient="row"
        )
        for part, profile_id in frozen:
            if (members := part.members).height:
                members = members.with_columns(profile_id).join(ids, on=["seller_id", "option"])
                frames.insert(Member, members.drop("seller_id", "option").sort("pool_id", "customer_id"))
        issue_notices(notice)
        done = f"Issued the notice for {self.month}" + (
            f" again, as version {notice.version}" if replaced else ""
        )
        Act.objects.create(by=self.request.by, what=done, reason=notice.reason, on_books=True)
        return f"{done}: {sum(pool.adcq for pool in self.pools):,} Dth a day from {len(self.pools)} pools."
