"""Whether a month's unbilled days count at plan or at their own weather."""

from balancing.closing.rates import MonthRates
from balancing.rules.imbalance import AtWeather
from sellers.month import Month
from sellers.planning.plans import Plans
from sellers.rules.readings import UNBILLED, WEATHER


def at_weather(month: Month, plans: Plans) -> AtWeather | None:
    """What is needed to estimate unbilled days at the actual weather.

    None while they count at plan: by the reading, or until every day of the month has weather.
    """
    tariff = plans.tariff
    if tariff.reading(UNBILLED, month) != WEATHER:
        return None
    weather, plan = tariff.weather, plans.of(month).plan
    if not weather.has(month) or month.number not in plan.normal_hdd:
        return None
    # A month without its own factors is blocked. The plan's K lets the other checks go on meanwhile.
    return AtWeather(weather, plan.normal_hdd[month.number], MonthRates(month, tariff).k or plan.k)
