"""The flow days of gas that is traded for the next day. Our reading: the leaves speak only of flow days."""

from collections.abc import Iterable
from datetime import date, timedelta
from functools import cache

import holidays

LONGEST_CLOSURE = 10  # days; a longer step between two trades is a hole in the series, not a holiday


def last_flow_days(trade_days: Iterable[date]) -> dict[date, date]:
    """The last flow day that each trade date prices.

    A price covers the days after its own, through the next trade day: Friday's, Saturday to Monday.

    The last price, and one before a hole, covers only through the next business day.
    """
    days = sorted(set(trade_days))
    return {
        day: following if following and (following - day).days <= LONGEST_CLOSURE else next_business_day(day)
        for day, following in zip(days, [*days[1:], None], strict=False)
    }


def next_business_day(day: date) -> date:
    """The next day from Monday to Friday that is not a federal holiday, as those are observed."""
    day += timedelta(1)
    return day if day.weekday() < 5 and day not in _holidays() else next_business_day(day)


@cache
def _holidays() -> holidays.HolidayBase:
    return holidays.country_holidays("US")
