"""A notice worked out from its batches, and its issue."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from balancing import books
from balancing.documents.issue import issue_notices
from balancing.drafts.draft import Draft
from balancing.drafts.part import Part, added_up
from balancing.drafts.scope import Scope, Stale
from balancing.models import Member, Notice, PoolNotice
from balancing.notices import order
from balancing.notices.tally import CAPACITIES, DCQS
from balancing.rules import adcq, rollover
from sellers.db import frames
from sellers.exact import GAS, from_units
from sellers.models import Act, Change, MethodElection, Revision
from sellers.month import Month
from sellers.refusal import Problem
from sellers.terms import CASHOUT, FUNCTIONAL_STORAGE, ROLLOVER, WBS, Pool

SUMS = ("wbsv", "wbs_dth", *CAPACITIES, "purchase_dth")
SHOWN = ("option", "method", "customers", "year_adcqs", "base_adcq", "adjustment", "adcq", "max_adcq")


class NoticeDraft(Draft):
    def __init__(self, scope: Scope, parts: list[Part]) -> None:
        super().__init__(scope, parts)
        self.block(*order.problems(self.request))
        self.revision = self.revision_of(self.month)
        self._check_options()
        self._balances = books.rollover_balances(scope.as_of, without=self.month)
        sums = added_up(parts, "pools", "seller_id", "option")
        self.pools = [self._pool(row) for row in sums]
        self._warn(sums)

    def _pool(self, sums: dict[str, Any]) -> PoolNotice:
        month, pool = self.month, Pool(sums["seller_id"], sums["option"])
        year = [adcq.adcq(from_units(sums[name], GAS)) for name in DCQS]
        dcq = from_units(sums[month.column("dcq")], GAS)
        notice = PoolNotice(
            month=month,
            days=month.days,
            seller=self.sellers[pool.seller_id],
            option=pool.option,
            method=self.tariff.method(pool.seller_id, month) or CASHOUT,
            customers=sums["customers"],
            default_profiles=sums["default_profiles"],
            dcq=dcq,
            year_adcqs=year,
            base_adcq=adcq.adcq(dcq),
            max_adcq=adcq.max_adcq(year),
            **{name: from_units(sums[name], GAS) for name in SUMS},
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
            self.lack(
                Problem(
                    "option_not_offered",
                    f"{row['customers']:,} customers are on {name} ({row['option']}), which the tariff "
                    f"does not offer in {self.month}.",
                    f"Re-elect them to an option that it offers, from {self.month}.",
                    {"month": str(self.month), "option": row["option"]},
                )
            )

    def _warn(self, sums: list[dict[str, Any]]) -> None:
        about = {"month": str(self.month)}
        self.warn_of_defaults(
            sum(p.default_profiles for p in self.pools), sum(p.customers for p in self.pools)
        )
        lacking = sum(row["without_agreement"] for row in sums if row["option"] == WBS)
        if lacking and self.revision.agency_agreement == "yes":
            message = (
                f"{lacking:,} WBS customers have no Agency Agreement on file, which the tariff calls for."
            )
            remedy = "Record its date on their enrollments (agency_agreement_on)."
            self.warnings.append(Problem("agency_agreement", message, remedy, about))
        bought = sum(pool.purchase_dth for pool in self.pools)
        if bought and self.complete and books.first_month() in (None, self.month):
            message = f"In this first month, Sellers are to buy {bought:,} Dth of gas in storage."
            remedy = "If they own it already, date those enrollments from when they really began."
            self.warnings.append(Problem("first_purchase", message, remedy, about))
        if not self.pools and self.complete:
            message = f"No customer is enrolled with a Seller in {self.month}."
            self.warnings.append(Problem("no_customers", message, "Load an enrollments file.", about))
        if self.month > Month.of(self.request.today) + 1:
            message = f"{self.month.name} is more than a month away, and later enrollments will not be in it."
            self.warnings.append(Problem("early", message, "Wait, unless Sellers need it now.", about))

    def figures(self) -> Iterator[object]:
        for pool in self.pools:
            yield pool.seller_id, [getattr(pool, name) for name in (*SHOWN, *SUMS, "dcq", "dtrp", "dtrs")]

    def summary(self) -> dict[str, Any]:
        pools = [
            {
                "seller": pool.seller_id,
                "option_name": self.revision.option_name(pool.option),
                **{name: getattr(pool, name) for name in SHOWN},
                **{name: str(getattr(pool, name)) for name in SUMS},
            }
            for pool in self.pools
        ]
        return {"pools": pools}

    def store(self) -> str:
        # From here on the month's revision and methods are fixed, so they must be the ones that it used.
        terms = [Revision._meta.label_lower, MethodElection._meta.label_lower]
        if Change.objects.filter(id__gt=self.scope.as_of, fact__in=terms).exists():
            raise Stale
        frozen = list(self.freeze_plans())
        replaced = order.standing(self.request)
        stated = " No gas was delivered on the earlier version." if self.request.no_gas_delivered else ""
        notice = Notice.objects.create(
            month=self.month,
            version=replaced.version + 1 if replaced else 1,
            plan=self.plans.of(self.month).plan,
            as_of=self.scope.as_of,
            by=self.request.by,
            reason=self.request.reissue + stated if replaced else "",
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
            if "members" in part:
                members = part["members"].with_columns(profile_id).join(ids, on=["seller_id", "option"])
                frames.insert(Member, members.drop("seller_id", "option").sort("pool_id", "customer_id"))
        issue_notices(notice)
        done = f"Issued the notice for {self.month}" + (
            f" again, as version {notice.version}" if replaced else ""
        )
        Act.objects.create(by=self.request.by, what=done, reason=notice.reason, on_books=True)
        return f"{done}: {sum(pool.adcq for pool in self.pools):,} Dth a day from {len(self.pools)} pools."
