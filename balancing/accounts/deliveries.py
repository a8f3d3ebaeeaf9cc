"""Confirmed deliveries against the ADCQ. The leaves at hand set no penalty, so nothing here is posted."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Sum

from balancing.models import Delivery, PoolNotice
from sellers import facts
from sellers.exact import GAS, from_units
from sellers.month import Month


@dataclass(frozen=True)
class Day:
    seller_id: int
    date: date
    adcq: int
    confirmed: Decimal | None  # a day with no confirmation is unknown, not zero

    @property
    def shortfall(self) -> Decimal | None:
        return None if self.confirmed is None else max(self.adcq - self.confirmed, Decimal(0))


def delivery_days(month: Month, as_of: int) -> dict[int, list[Day]]:
    """Every day of the month, for each Seller in its notice."""
    found = facts.read(
        Delivery, as_of, ("seller_id", "date", "dth"), date__gte=month.start, date__lt=month.end
    )
    confirmed = {(seller, day): from_units(dth, GAS) for seller, day, dth in found.rows()}
    days: dict[int, list[Day]] = defaultdict(list)
    for seller, adcq in (
        PoolNotice.objects.standing().filter(month=month).values_list("seller").annotate(Sum("adcq"))
    ):
        for day in (month.start + timedelta(offset) for offset in range(month.days)):
            days[seller].append(Day(seller, day, adcq, confirmed.get((seller, day))))
    return days
