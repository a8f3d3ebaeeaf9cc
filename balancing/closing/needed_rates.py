"""Which rates must be entered for a month, found by asking for what its close would ask for."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from balancing.closing.rates import MonthRates
from balancing.models import Imbalance, PoolNotice
from balancing.rules import ledger
from sellers.month import Month
from sellers.refusal import Problem
from sellers.tariff import Tariff
from sellers.terms import CASHOUT, RATES

SOME = Decimal(1)  # an imbalance that is not known yet, and will hardly be zero


def needed_rates(month: Month, tariff: Tariff, problems: Iterable[Problem] = ()) -> set[str]:
    """The rates that the month's charges use, less standing ones that have a value.

    A notice cannot foresee a buyout, a shortfall or a sale from storage: a preview's `problems` add those.
    """
    rates = MonthRates(month, tariff)
    _ = rates.k
    for pool in _pools(month):
        for kind, dth in ledger.volumes(pool).items():
            if dth:
                rates.of(kind)
    missing = {
        each.about["rate"]
        for each in (*rates.missing, *problems)
        if each.code == "missing_rate" and each.about["month"] == str(month)
    }
    return missing | {name for name in rates.used if RATES[name].monthly}


def _pools(month: Month) -> Iterator[Imbalance]:
    """As the month was closed, and as its notice plans them. With no notice, a cash-out is assumed."""
    yield from Imbalance.objects.filter(flow_month=month)
    notices = PoolNotice.objects.standing().filter(month=month)
    nothing = dict.fromkeys(("buyout", "movement", "sale", "from_sales", "to_sales"), Decimal(0))
    for method, wbs_gas, purchase in notices.values_list("method", "wbs_dth", "purchase_dth") or [
        (CASHOUT, 0, 0)
    ]:
        yield Imbalance(method=method, dth=SOME, wbs_gas=wbs_gas, purchase=purchase, **nothing)
