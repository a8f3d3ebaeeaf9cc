"""Confirmed deliveries against the ADCQ, day by day."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from balancing.models import CriticalDay, Delivery, PoolNotice
from balancing.posted import Posted
from balancing.rules import shortfall as rule
from sellers import facts
from sellers.exact import GAS, from_units
from sellers.month import Month


@dataclass(frozen=True)
class Day:
    seller_id: int
    date: date
    adcq: int
    confirmed: Decimal | None  # a day with no confirmation is unknown, not zero
    critical_charge: Decimal | None = None  # None unless the day is critical

    @property
    def shortfall(self) -> Decimal | None:
        return None if self.confirmed is None else rule.short(self.adcq, self.confirmed)

    @property
    def excess(self) -> Decimal | None:
        """The Dth delivered above the ADCQ. Gas above the ADCQ is only reported."""
        return None if self.confirmed is None else max(self.confirmed - self.adcq, Decimal(0))


def delivery_days(month: Month, as_of: int) -> dict[int, list[Day]]:
    """Every day of the month, for each Seller in its notice."""
    return days_against(sellers_adcqs(Posted().notices(month).values()), month, as_of)


def sellers_adcqs(pools: Iterable[PoolNotice]) -> dict[int, int]:
    adcqs: dict[int, int] = Counter()
    for pool in pools:
        adcqs[pool.seller_id] += pool.adcq
    return adcqs


def days_against(adcqs: Mapping[int, int], month: Month, as_of: int) -> dict[int, list[Day]]:
    within = {"date__gte": month.start, "date__lt": month.end}
    deliveries = facts.read(Delivery, as_of, ("seller_id", "date", "dth"), **within)
    confirmed = {(seller, day): from_units(dth, GAS) for seller, day, dth in deliveries.rows()}
    critical = {each.date: each.charge for each in facts.instances(CriticalDay, as_of, **within)}
    days: dict[int, list[Day]] = defaultdict(list)
    dates = [month.start + timedelta(offset) for offset in range(month.days)]
    for seller, adcq in sorted(adcqs.items()):
        for day in dates:
            days[seller].append(Day(seller, day, adcq, confirmed.get((seller, day)), critical.get(day)))
    return days
