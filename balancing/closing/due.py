"""What is due for one flow month, pool by pool, and the lines that bring the ledger up to it."""

from dataclasses import dataclass, fields
from decimal import Decimal

from balancing import detail
from balancing.closing import prices
from balancing.closing.rates import MonthRates
from balancing.closing.unbilled import at_weather
from balancing.drafts.draft import Draft
from balancing.models import Close, CustomerDetail, Imbalance, LedgerLine, Reckoning, Waiver
from balancing.posted import Total
from balancing.rules import cashout, imbalance, ledger
from balancing.rules.ledger import volumes
from sellers.exact import GAS, from_units
from sellers.month import Month
from sellers.rules.readings import LATE_BUYOUT, SPREAD
from sellers.terms import CASHOUT, Pool

__all__ = ["CarriedMonth", "FlowMonth", "PoolUsage", "imbalance_of", "volumes"]

NOTHING = Decimal(0)


@dataclass(frozen=True)
class PoolUsage:
    """The sums of a pool's customers in a month. A pool with no customers has none."""

    customers: int = 0
    default_profiles: int = 0
    unbilled_days: int = 0
    ccf: Decimal = NOTHING
    unbilled: Decimal = NOTHING
    movement: Decimal = NOTHING
    opening_inventory: Decimal = NOTHING
    purchase: Decimal = NOTHING
    sale: Decimal = NOTHING
    from_sales: Decimal = NOTHING
    to_sales: Decimal = NOTHING
    closing_inventory: Decimal = NOTHING

    @classmethod
    def from_row(cls, row: dict[str, int]) -> "PoolUsage":
        """Makes one from a row of `schemas.CLOSE_POOLS`."""
        counts = {field.name: row[field.name] for field in fields(cls) if field.type is int}
        return cls(**counts, **{name: from_units(row[name], GAS) for name in detail.GAS_FIGURES})  # type: ignore[arg-type]


class FlowMonth:
    def __init__(self, draft: Draft, month: Month, usage: dict[Pool, PoolUsage]) -> None:
        self.draft, self.month, self.usage = draft, month, usage
        self.revision = draft.revision_of(month)
        self.reckoning = Reckoning(
            flow_month=month,
            readings=draft.tariff.readings(month)
            | {LATE_BUYOUT: draft.tariff.reading(LATE_BUYOUT, draft.month)},
            earlier_spread=draft.tariff.reading(SPREAD, month - 1),
            unbilled_at_weather=at_weather(month, draft.plans) is not None,
        )
        self.newly_waived = False
        self.short_dth = NOTHING  # charged as shortfalls, which stand on the cash-out rate too
        self.factors, self.rates = MonthRates(month, draft.tariff), MonthRates(month, draft.price_tariff)
        self.notices, self.posted = draft.posted.notices(month), draft.posted.totals(month)
        self.imbalances: dict[Pool, Imbalance] = {}
        for pool in sorted({*usage, *self.notices, *(pool for pool, _ in self.posted if pool.option)}):
            self.of(pool)

    def of(self, pool: Pool) -> Imbalance:
        if pool not in self.imbalances:
            self.imbalances[pool] = self._work_out(pool)
        return self.imbalances[pool]

    def unposted(self, pool: Pool, kind: str) -> Decimal:
        """The Dth that are due and not yet posted."""
        return volumes(self.of(pool))[kind] - self._posted(pool, kind).dth

    def lines(self) -> list[LedgerLine]:
        lines = []
        for pool, figures in sorted(self.imbalances.items()):
            for kind, dth in volumes(figures).items():
                # A cash-out needs its rate even at 0 Dth, or a month without bills would look ready.
                is_priced = dth or (kind == figures.method == CASHOUT and figures.customers)
                rate = self.rate(kind) if is_priced else None
                due = Total(dth, NOTHING if rate is None else ledger.amount(dth, rate))
                if due != (posted := self._posted(pool, kind)):
                    line = LedgerLine(imbalance=figures, kind=kind, rate=rate)
                    line.due_dth, line.due_amount = due
                    line.dth, line.amount = due.dth - posted.dth, due.amount - posted.amount
                    for name in ("close_month", "flow_month", "seller", "option", "option_name"):
                        setattr(line, name, getattr(figures, name))
                    lines.append(line)
        return lines

    def is_as_stored(self) -> bool:
        """Whether the month's last calculation has these very figures, and its detail adds up."""
        stored = Reckoning.objects.filter(flow_month=self.month).order_by("id").last()
        if stored is None or detail.discrepancies(stored):
            return False
        names = ("customers", "billed", "dth", *detail.FIGURES)
        then, now = (
            {each.pool: figures for each in pools if any(figures := [getattr(each, name) for name in names])}
            for pools in (stored.imbalances.all(), self.imbalances.values())
        )
        return then == now

    def save(self, close: Close, rules_version: str) -> None:
        """Stores the reckoning, and leaves its imbalances ready to be stored."""
        self.reckoning.close, self.reckoning.rules_version = close, rules_version
        self.reckoning.save()
        for each in self.imbalances.values():
            each.reckoning = self.reckoning

    def rate(self, kind: str) -> Decimal | None:
        """A rate that the close needs. It is recorded, and blocks the close if it is missing."""
        rate = self.rates.of(kind)
        self.draft.block_on_missing(*self.rates.missing)
        if kind in ledger.AT_CASHOUT_RATE and not self.reckoning.daily_highs:
            self._record_cashout_rate()
        return rate

    def _work_out(self, pool: Pool) -> Imbalance:
        # A pool that the notice lacks has an ADCQ of 0.
        usage, notice = self.usage.get(pool, PoolUsage()), self.notices.get(pool)
        figures = Imbalance(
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
            customers=usage.customers,
            buyout=self._posted(pool, ledger.BUYOUT).dth,  # its volume was fixed when it was posted
            **{name: getattr(usage, name) for name in detail.FIGURES},
        )
        k = self._k() if figures.customers else None
        figures.billed = NOTHING if k is None else imbalance.billed(figures.ccf, k)
        figures.dth = imbalance_of(figures)
        return figures

    def _posted(self, pool: Pool, kind: str) -> Total:
        return self.posted.get((pool, kind), Total())

    def _k(self) -> Decimal | None:
        self.reckoning.k = self.factors.k
        self.reckoning.factor_of_adjustment = self.factors.used.get("factor_of_adjustment")
        self.reckoning.conversion_factor = self.factors.used.get("conversion_factor")
        self.draft.block_on_missing(*self.factors.missing)
        return self.factors.k

    def _record_cashout_rate(self) -> None:
        draft, month, record = self.draft, self.month, self.reckoning
        highs = self.rates.daily_highs
        record.daily_highs = {str(day): str(high) for day, high in highs.items()}
        if highs and (gaps := cashout.gaps(month, highs)):
            waiver = Waiver.objects.filter(month=month).first()
            record.waiver = waiver.reason if waiver else draft.request.waiver
            self.newly_waived = bool(record.waiver) and not waiver
            if not record.waiver:
                draft.block(*(prices.gap(month, first, last) for first, last in gaps))
        if rate := self.rates.cashout:
            record.index, record.wacot, record.fuel_loss = rate.index, rate.wacot, rate.fuel_loss
            record.fuel, record.cashout_rate = rate.fuel, rate.rate


class CarriedMonth(FlowMonth):
    """A closed month that a late buyout goes back to. Nothing else has changed, so its customers stand."""

    def __init__(self, draft: Draft, month: Month) -> None:
        names = ("customers", *detail.FIGURES)
        usage = {
            pool: PoolUsage(**{name: getattr(each, name) for name in names})
            for pool, each in draft.posted.imbalances(month).items()
        }
        super().__init__(draft, month, usage)

    def lines(self) -> list[LedgerLine]:
        return [line for line in super().lines() if line.kind == ledger.BUYOUT]

    def save(self, close: Close, rules_version: str) -> None:
        stored = Reckoning.objects.filter(flow_month=self.month).latest("id")
        super().save(close, stored.rules_version)
        for low, high, parquet in stored.details.order_by("low").values_list("low", "high", "parquet"):
            CustomerDetail.objects.create(
                reckoning=self.reckoning, low=low, high=high, parquet=bytes(parquet)
            )


def imbalance_of(figures: Imbalance) -> Decimal:
    terms = ("billed", "unbilled", "movement", "wbs_gas", "base_adcq", "days")
    return imbalance.imbalance(**{name: getattr(figures, name) for name in terms})
