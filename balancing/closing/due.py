"""What is due for one flow month, pool by pool, and the lines that bring the ledger up to it."""

from decimal import Decimal
from functools import cache, cached_property
from typing import Any

from django.db.models import Sum

from balancing import detail
from balancing.closing import prices
from balancing.drafts.draft import Draft
from balancing.models import Imbalance, LedgerLine, PoolNotice, Reckoning, Waiver
from balancing.rules import cashout, imbalance, ledger
from sellers.exact import GAS, from_units
from sellers.month import Month
from sellers.rules.energy import citygate_factor
from sellers.terms import CASHOUT, ROLLOVER, Pool

NOTHING = Decimal(0)


class FlowMonth:
    def __init__(self, draft: Draft, month: Month, sums: dict[Pool, dict[str, Any]]) -> None:
        self.draft, self.month, self.sums = draft, month, sums
        self.revision = draft.revision_of(month)
        self.reckoning = Reckoning(flow_month=month)
        self.newly_waived = False
        noticed = PoolNotice.objects.standing().filter(month=month)
        self.notices = {each.pool: each for each in noticed.only("seller", "option", "base_adcq", "wbs_dth")}
        self._rate = cache(self._rate_of)
        lines = LedgerLine.objects.filter(flow_month=month).exclude(kind=ledger.ADJUSTMENT)
        totals = lines.values_list("seller", "option", "kind").annotate(Sum("dth"), Sum("amount"))
        self.posted = {
            (Pool(seller, option), kind): (dth, amount) for seller, option, kind, dth, amount in totals
        }
        self.imbalances: dict[Pool, Imbalance] = {}
        for pool in sorted({*sums, *self.notices, *(pool for pool, _ in self.posted)}):
            self.of(pool)

    def of(self, pool: Pool) -> Imbalance:
        if pool not in self.imbalances:
            self.imbalances[pool] = self._work_out(pool)
        return self.imbalances[pool]

    def rolled_over(self, pool: Pool) -> Decimal:
        """What this month will add to the pool's rollover balance."""
        return volumes(self.of(pool)).get(ROLLOVER, NOTHING) - self._posted(pool, ROLLOVER)[0]

    def lines(self) -> list[LedgerLine]:
        found = []
        for pool, figures in sorted(self.imbalances.items()):
            due = volumes(figures)
            for kind in ledger.KINDS:
                dth = due.get(kind, NOTHING)
                # A cash-out needs its rate even at 0 Dth, or a month without bills would look ready.
                is_priced = dth or (kind == figures.method == CASHOUT and figures.customers)
                rate = self._rate(kind) if is_priced else None
                amount = NOTHING if rate is None else ledger.amount(dth, rate)
                posted_dth, posted_amount = self._posted(pool, kind)
                if (dth, amount) != (posted_dth, posted_amount):
                    line = LedgerLine(imbalance=figures, kind=kind, rate=rate, due_dth=dth, due_amount=amount)
                    line.dth, line.amount = dth - posted_dth, amount - posted_amount
                    for name in ("close_month", "flow_month", "seller", "option", "option_name"):
                        setattr(line, name, getattr(figures, name))
                    found.append(line)
        return found

    def _work_out(self, pool: Pool) -> Imbalance:
        # A pool with no customers today has no sums, and one that the notice lacks has an ADCQ of 0.
        sums, notice = self.sums.get(pool, {}), self.notices.get(pool)
        found = Imbalance(
            close_month=self.draft.month,
            flow_month=self.month,
            days=self.month.days,
            seller=self.draft.sellers[pool.seller_id],
            option=pool.option,
            option_name=self.revision.option_name(pool.option),
            method=self.draft.tariff.method(pool.seller_id, self.month) or CASHOUT,
            notice=notice,
            base_adcq=notice.base_adcq if notice else 0,
            wbs_gas=notice.wbs_dth if notice else NOTHING,
            customers=sums.get("customers", 0),
            unbilled_days=sums.get("unbilled_days", 0),
            buyout=self._posted(pool, ledger.BUYOUT)[0],  # its volume was fixed when it was posted
            **{name: from_units(sums.get(name, 0), GAS) for name in detail.GAS_FIGURES},
        )
        k = self._k if found.customers else None
        found.billed = NOTHING if k is None else imbalance.billed(found.ccf, k)
        found.dth = imbalance_of(found)
        return found

    def _posted(self, pool: Pool, kind: str) -> tuple[Decimal, Decimal]:
        return self.posted.get((pool, kind), (NOTHING, NOTHING))

    def _rate_of(self, kind: str) -> Decimal | None:
        if kind in ledger.GAS_ONLY:
            return None
        if kind in ledger.AT_CASHOUT_RATE:
            return self._cashout_rate
        return self.draft.rate(ledger.AT_ENTERED_RATE[kind], self.month)

    @cached_property
    def _k(self) -> Decimal | None:
        kept = self.reckoning
        kept.factor_of_adjustment = self.draft.rate("factor_of_adjustment", self.month)
        kept.conversion_factor = self.draft.rate("conversion_factor", self.month)
        if kept.factor_of_adjustment is not None and kept.conversion_factor is not None:
            kept.k = citygate_factor(kept.factor_of_adjustment, kept.conversion_factor)
        return kept.k

    @cached_property
    def _cashout_rate(self) -> Decimal | None:
        draft, month, kept = self.draft, self.month, self.reckoning
        wacot, fuel_loss = draft.rate("wacot", month), draft.rate("fuel_loss", month)
        highs = prices.daily_highs(month, draft.scope.as_of)
        if not highs:
            draft.lack(prices.no_prices(month, draft.scope.as_of))
            return None
        if gaps := cashout.gaps(month, highs):
            waiver = Waiver.objects.filter(month=month).first()
            kept.waiver = waiver.reason if waiver else draft.request.waiver
            self.newly_waived = bool(kept.waiver) and not waiver
            if not kept.waiver:
                draft.block(*(prices.gap(month, first, last) for first, last in gaps))
        rate = cashout.rate_from(highs, wacot, fuel_loss)
        if rate is None:
            return None
        kept.daily_highs = {str(day): str(high) for day, high in highs.items()}
        kept.index, kept.wacot, kept.fuel_loss = rate.index, wacot, fuel_loss
        kept.fuel, kept.cashout_rate = rate.fuel, rate.rate
        return rate.rate


def imbalance_of(figures: Imbalance) -> Decimal:
    terms = ("billed", "unbilled", "movement", "wbs_gas", "base_adcq", "days")
    return imbalance.imbalance(**{name: getattr(figures, name) for name in terms})


def volumes(figures: Imbalance) -> dict[str, Decimal]:
    """The Dth due under each kind of ledger line."""
    return {
        figures.method: figures.dth,
        ledger.BUYOUT: figures.buyout,
        ledger.WBS_PURCHASE: figures.wbs_gas,
        ledger.STORAGE_MOVEMENT: figures.movement,
        ledger.STORAGE_PURCHASE: figures.purchase,
        ledger.STORAGE_SALE: figures.sale,
        ledger.DTRP: figures.from_sales,
        ledger.DTRS: figures.to_sales,
    }
