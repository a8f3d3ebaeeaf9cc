"""A month's prices, and the cash-out rate that they give on today's facts."""

from dataclasses import dataclass
from datetime import date

from django.db.models import QuerySet

from balancing.closing.rates import MonthRates
from balancing.models import IndexPoint, Price
from balancing.rules import cashout
from sellers.month import Month
from sellers.tariff import Tariff


@dataclass(frozen=True)
class MonthPrices:
    midpoints: QuerySet[Price]  # at the index points
    rate: cashout.CashoutRate | None
    gaps: list[tuple[date, date]]


def month_prices(month: Month, tariff: Tariff) -> MonthPrices:
    rates = MonthRates(month, tariff)
    highs = rates.daily_highs
    midpoints = Price.objects.filter(
        date__gte=month.start, date__lt=month.end, point__in=IndexPoint.objects.values("point")
    )
    return MonthPrices(
        midpoints.order_by("date", "point"),
        rates.cashout,
        cashout.gaps(month, highs) if highs else [],
    )
