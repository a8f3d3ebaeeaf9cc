"""A close worked out from its batches, and its posting."""

from bisect import insort
from collections.abc import Iterator
from dataclasses import asdict

import polars as pl

from balancing import books, fee_totals
from balancing.closing import approval, cautions, months, prices, reasons
from balancing.closing.buyouts import BuyoutMonths
from balancing.closing.due import CarriedMonth, FlowMonth, PoolUsage
from balancing.closing.shortfalls import MonthShortfalls
from balancing.documents.issue import issue_statements
from balancing.drafts.batch_result import BatchResult, added_up
from balancing.drafts.draft import Draft
from balancing.drafts.scope import Scope
from balancing.drafts.summaries import FeeSummary, LineSummary, Summary
from balancing.models import Close, CustomerDetail, CustomerFee, Imbalance, LedgerLine, Shortfall
from balancing.posted import Posted
from balancing.rules import rollover
from balancing.rules.ledger import ADJUSTMENT, BUYOUT, FEES
from balancing.rules.version import rules_version
from sellers.db import frames
from sellers.exact import GAS, MONEY, from_units
from sellers.models import Act
from sellers.month import Month
from sellers.refusal import Problem
from sellers.terms import ROLLOVER, Pool


class CloseDraft(Draft):
    def __init__(
        self, scope: Scope, parts: list[BatchResult], *, buy_out: bool = True, posted: Posted | None = None
    ) -> None:
        super().__init__(scope, parts, posted=posted)
        self._has_profiles, self._is_described = self.complete, False
        self.block(*months.problems(self.request))
        usage: dict[Month, dict[Pool, PoolUsage]] = {month: {} for month in scope.months}
        for row in added_up(parts, "pools", "month", "seller_id", "option"):
            usage[Month.from_key(row["month"])][Pool(row["seller_id"], row["option"])] = PoolUsage.from_row(
                row
            )
        self.flow_months = [FlowMonth(self, month, usage[month]) for month in scope.months]
        if buy_out:
            self._buy_out()
        self.lines = [line for flow in self.flow_months for line in flow.lines()]
        self.shortfalls = [MonthShortfalls(flow) for flow in self.flow_months if flow.month in usage]
        self.lines += [line for month in self.shortfalls for line in month.lines()]
        self.imbalances = [each for flow in self.flow_months for each in flow.imbalances.values()]
        # A revision shows only differences, and the manual adjustments stand.
        waiting = LedgerLine.objects.filter(close_month=self.month, kind=ADJUSTMENT).order_by("id")
        self.adjustments = [] if self.request.revise else list(waiting)

    def _buy_out(self) -> None:
        """Settles in money each balance that can no longer be repaid in gas."""
        balances, own = self.posted.balances(self.scope.as_of), self.flow_months[-1]
        for flow in self.flow_months:
            for pool in flow.imbalances:
                balances[pool] = balances[pool].after_line(ROLLOVER, flow.unposted(pool, ROLLOVER))
        for month, pool, dth in self.posted.buyouts(self.month):  # a revision takes its close's back
            self._flow(month).of(pool).buyout -= dth
            balances[pool] = balances[pool].after_line(BUYOUT, -dth)
        belongs = BuyoutMonths(
            self.tariff, self.posted, {flow.month: flow.imbalances for flow in self.flow_months}
        )
        for pool, balance in sorted(balances.items()):
            if balance.dth and rollover.is_bought_out(own.of(pool).method, own.of(pool).customers):
                figures = self._flow(belongs.of(pool, own.month)).of(pool)
                figures.buyout += balance.dth
                figures.balance_parts = books.balance_parts(balance)

    def _flow(self, month: Month) -> FlowMonth:
        """The close's work on a flow month, which joins the close if it is not in it yet."""
        if all(flow.month != month for flow in self.flow_months):
            insort(self.flow_months, CarriedMonth(self, month), key=lambda flow: flow.month)
        return next(flow for flow in self.flow_months if flow.month == month)

    def nothing_to_post(self) -> str:
        if not self.request.revise or self.lines or any(True for _ in self.fees()):
            return ""
        if self.request.afresh_from and not all(flow.is_as_stored() for flow in self.flow_months):
            return ""  # no money moves, but the stored workings are put right
        return f"There is nothing to post: the close of {self.month} is right on today's facts."

    def warn(self) -> Iterator[Problem]:
        own = self.flow_months[-1]
        pools = own.usage.values()
        yield from self.warn_of_defaults(
            sum(pool.default_profiles for pool in pools), sum(pool.customers for pool in pools)
        )
        if self._has_profiles:
            k = own.reckoning.k or self.plans.of(self.month).plan.k
            yield from cautions.share_unbilled(self.month, self.imbalances, k)
        yield from cautions.old_bills(self.month, [flow.month for flow in self.flow_months], self.imbalances)
        yield from self.shortfalls[-1].warnings()
        yield from cautions.held_rows()

    def fees(self) -> Iterator[pl.DataFrame]:
        return (fees for part in self.parts if (fees := part.fees).height)

    def figures(self) -> Iterator[object]:
        for line in (*self.lines, *self.adjustments):
            yield line.flow_month, line.pool, line.kind, line.dth, line.rate, line.amount
        for each in self.imbalances:
            if each.flow_month == self.month:
                yield each.pool, each.customers, each.billed, each.unbilled
        for fees in self.fees():
            yield fees.write_csv()

    def _describe_lines(self) -> None:
        """Gives each true-up its reason.

        Only a draft that is shown or posted needs it, so a what-if does not pay for it.
        """
        if not self._is_described:
            reasons.describe(self.lines, self.flow_months, self.parts, self.scope)
            self._is_described = True

    def summary(self) -> Summary:
        self._describe_lines()
        lines = [
            LineSummary(
                seller=line.seller_id,
                option_name=line.option_name,
                kind=line.kind,
                flag=cautions.doubts_on(line, self.doubts),
                reason=line.reason or line.what_changed,
                flow_month=str(line.flow_month),
                dth=str(line.dth),
                rate=None if line.rate is None else str(line.rate),
                amount=str(line.amount),
            )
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
        summaries = [
            FeeSummary(
                fee=FEES[kind],
                true_up=true_up,
                lines=count,
                ccf=str(from_units(ccf, GAS)),
                amount=str(from_units(amount, MONEY)),
            )
            for kind, true_up, ccf, amount, count in totals
        ]
        return {"lines": lines, "fees": summaries}

    def store(self) -> str:
        self._describe_lines()
        by, approved_by = approval.signatures(self.request)
        waived_by = approval.waived_by(self.request)
        close = Close.objects.create(
            month=self.month,
            version=books.next_close_version(self.month),
            reason=self.request.revise,
            as_of=self.scope.as_of,
            by=by,
            approved_by=approved_by,
            warnings=[asdict(each) for each in self.warnings],
            fee_totals=fee_totals.to_store(self.fees()),
        )
        version = rules_version()
        for flow in self.flow_months:
            if flow.newly_waived:
                prices.record_waiver(flow.month, self.request.waiver, by=waived_by, as_of=self.scope.as_of)
            flow.save(close, version)
        Imbalance.objects.bulk_create(self.imbalances)
        Shortfall.objects.bulk_create(line.shortfall for line in self.lines if line.shortfall)
        for line in self.lines:
            line.by, line.at, line.batch = by, close.at, close.version
        LedgerLine.objects.bulk_create(self.lines)
        for (part, profile_id), (low, high) in zip(self.freeze_plans(), self.scope.batches, strict=True):
            self._store_customers(part, profile_id, low, high)
            frames.insert(
                CustomerFee, part.fees.with_columns(close_month=self.month.key, batch=close.version)
            )

        statements = issue_statements(close)
        if close.reason:
            revised = "Approved and revised" if approved_by else "Revised"
            done = f"{revised} the close of {self.month}, as version {close.version}"
            Act.objects.create(by=self.request.by, what=done, reason=close.reason, on_books=True)
            return f"{done}. Ledger lines: {len(self.lines):,}. New statements: {len(statements):,}."
        done = f"{'Approved and closed' if approved_by else 'Closed'} {self.month}"
        Act.objects.create(by=self.request.by, what=done, on_books=True)
        true_ups = sum(line.is_true_up for line in self.lines)
        return f"{done}: {len(self.lines):,} ledger lines, {true_ups:,} of them true-ups of earlier months."

    def _store_customers(self, part: BatchResult, profile_id: pl.Expr, low: int, high: int) -> None:
        has_new_profiles = "profiles" in part
        for flow in self.flow_months:
            if packed := part.packed_detail(flow.month):
                if has_new_profiles:
                    packed = frames.pack(part.detail(flow.month).with_columns(profile_id))
                frames.insert_one(
                    CustomerDetail, reckoning_id=flow.reckoning.pk, low=low, high=high, parquet=packed
                )
