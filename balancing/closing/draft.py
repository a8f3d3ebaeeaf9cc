"""A close worked out from its batches, and its posting."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Any

import polars as pl

from balancing import books
from balancing.closing import approval, cautions, months, prices
from balancing.closing.due import FlowMonth
from balancing.documents.issue import issue_statements
from balancing.drafts.draft import Draft
from balancing.drafts.part import Part, added_up
from balancing.drafts.scope import Scope
from balancing.models import Close, CustomerDetail, CustomerFee, Imbalance, LedgerLine
from balancing.models.ledger import FEES
from balancing.rules import rollover
from balancing.rules.ledger import ADJUSTMENT
from sellers.db import frames
from sellers.exact import GAS, MONEY, from_units
from sellers.models import Act
from sellers.month import Month
from sellers.terms import Pool


class CloseDraft(Draft):
    def __init__(self, scope: Scope, parts: list[Part], *, buy_out: bool = True) -> None:
        super().__init__(scope, parts)
        has_profiles = self.complete
        self.block(*months.problems(self.request))
        sums: dict[Month, dict[Pool, dict[str, Any]]] = {month: {} for month in scope.months}
        for row in added_up(parts, "pools", "month", "seller_id", "option"):
            sums[Month.from_key(row["month"])][Pool(row["seller_id"], row["option"])] = row
        self.flow_months = [FlowMonth(self, month, sums[month]) for month in scope.months]
        if buy_out:
            self._buy_out()
        self.lines = [line for flow in self.flow_months for line in flow.lines()]
        self.imbalances = [each for flow in self.flow_months for each in flow.imbalances.values()]
        self.adjustments = list(
            LedgerLine.objects.filter(close_month=self.month, kind=ADJUSTMENT).order_by("id")
        )

        own = sums[self.month].values()
        self.warn_of_defaults(
            sum(row["default_profiles"] for row in own), sum(row["customers"] for row in own)
        )
        if has_profiles:
            k = self.flow_months[-1].reckoning.k or self.plans.of(self.month).plan.k
            self.warnings += cautions.share_unbilled(self.month, self.imbalances, k)
        self.warnings += cautions.old_bills(self.month, scope.months, self.imbalances) + cautions.held_rows()

    def _buy_out(self) -> None:
        """A balance that can no longer be repaid in gas is settled in money."""
        balances = books.rollover_balances(self.scope.as_of)
        for flow in self.flow_months:
            for pool in flow.imbalances:
                before = balances[pool]
                balances[pool] = replace(before, rolled_over=before.rolled_over + flow.rolled_over(pool))
        for pool, balance in sorted(balances.items()):
            if balance.dth:
                figures = self.flow_months[-1].of(pool)
                if rollover.is_bought_out(figures.method, figures.customers):
                    figures.buyout, figures.balance_parts = balance.dth, books.balance_parts(balance)

    def fees(self) -> Iterator[pl.DataFrame]:
        return (part["fees"] for part in self.parts if "fees" in part)

    def figures(self) -> Iterator[object]:
        for line in (*self.lines, *self.adjustments):
            yield line.flow_month, line.pool, line.kind, line.dth, line.rate, line.amount
        for each in self.imbalances:
            if each.flow_month == self.month:
                yield each.pool, each.customers, each.billed, each.unbilled
        for fees in self.fees():
            yield fees.write_csv()

    def summary(self) -> dict[str, Any]:
        lines = [
            {
                "seller": line.seller_id,
                "option_name": line.option_name,
                "kind": line.kind,
                "flag": cautions.flag(line),
                "reason": line.reason,
                **{name: str(getattr(line, name)) for name in ("flow_month", "dth", "amount")},
                "rate": None if line.rate is None else str(line.rate),
            }
            for line in (*self.lines, *self.adjustments)
        ]
        by_kind = [
            fees.group_by("kind", true_up=pl.col("flow_month") != self.month.key).agg(
                pl.col("ccf", "amount").sum(), lines=pl.len()
            )
            for fees in self.fees()
        ]
        totals = (
            pl.concat(by_kind).group_by("kind", "true_up").sum().sort("kind", "true_up").rows()
            if by_kind
            else []
        )
        fee_totals = [
            {
                "fee": FEES[kind],
                "true_up": true_up,
                "lines": count,
                "ccf": str(from_units(ccf, GAS)),
                "amount": str(from_units(amount, MONEY)),
            }
            for kind, true_up, ccf, amount, count in totals
        ]
        return {"lines": lines, "fees": fee_totals}

    def store(self) -> str:
        by, approved_by = approval.signatures(self.request)
        close = Close.objects.create(
            month=self.month,
            as_of=self.scope.as_of,
            by=by,
            approved_by=approved_by,
            warnings=[asdict(each) for each in self.warnings],
        )
        for flow in self.flow_months:
            if flow.newly_waived:
                prices.record_waiver(flow.month, self.request.waiver, by=by)
            flow.reckoning.close = close
            flow.reckoning.save()
            for each in flow.imbalances.values():
                each.reckoning = flow.reckoning
        Imbalance.objects.bulk_create(self.imbalances)
        for line in self.lines:
            line.by, line.at = by, close.at
        LedgerLine.objects.bulk_create(self.lines)
        for (part, profile_id), (low, high) in zip(self.freeze_plans(), self.scope.batches, strict=True):
            self._store_customers(part, profile_id, low, high)

        issue_statements(close)
        done = f"{'Approved and closed' if approved_by else 'Closed'} {self.month}"
        Act.objects.create(by=self.request.by, what=done, on_books=True)
        true_ups = sum(line.is_true_up for line in self.lines)
        return f"{done}: {len(self.lines):,} ledger lines, {true_ups:,} of them true-ups of earlier months."

    def _store_customers(self, part: Part, profile_id: pl.Expr, low: int, high: int) -> None:
        for flow in self.flow_months:
            name = f"detail {flow.month}"
            if name in part:
                packed = (
                    frames.pack(part[name].with_columns(profile_id))
                    if "profiles" in part
                    else part.packed[name]
                )
                CustomerDetail.objects.create(reckoning=flow.reckoning, low=low, high=high, parquet=packed)
        if "fees" in part:
            frames.insert(CustomerFee, part["fees"].with_columns(close_month=self.month.key))
