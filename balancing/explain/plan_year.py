"""A plan year's frozen values beside today's, and its preview beside last year."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from balancing.models import Notice, PoolNotice
from sellers import facts
from sellers.models import Normal, Plan, Seller
from sellers.models.planning import SHARES
from sellers.month import Month, plan_months
from sellers.planning.plans import FACTORS
from sellers.tariff import Tariff
from sellers.terms import RATES

FIGURES = 15  # twelve ADCQs, MAX ADCQ, WBSV and FASC


class FrozenValue(NamedTuple):
    label: str
    unit: str
    frozen: Decimal | None
    latest: Decimal | None
    note: str  # when a difference takes effect


class SellerYears(NamedTuple):
    seller: Seller
    coming: list[Decimal | None]
    last: list[Decimal | None]


def frozen_values(plan: Plan) -> list[FrozenValue]:
    """Each frozen value beside today's, and when a difference takes effect."""
    tariff, april = Tariff(), Month(plan.year, 4)
    frozen = {name: getattr(plan, name) for name in FACTORS}
    frozen |= {each.name: each.value for each in plan.shares.all()}
    waits, corrected = f"Waits for April {plan.year + 1}", "Corrected since: recalculate to use it this year"
    rows = []
    for name in (*FACTORS, *SHARES):
        kind, value = RATES[name], frozen.get(name)
        latest, then = tariff.latest_rate(name, april + 12), tariff.latest_rate(name, april)
        # April's own conversion factor usually comes after the notice, and is no correction.
        is_corrected = then and then.value != value and (not kind.monthly or facts.history(then))
        note = "Frozen when first needed" if value is None else corrected if is_corrected else ""
        if not note and latest and latest.value != value:
            note = f"{waits} (dated {latest.from_month})"
        rows.append(FrozenValue(kind.label, kind.unit, value, latest.value if latest else None, note))
    today = dict(Normal.objects.values_list("month", "hdd"))
    for month in plan_months(plan.year):
        value, now = plan.normal_hdd[month.number], today.get(month.number)
        label = f"Normal for {month.name.split()[0]}"
        rows.append(FrozenValue(label, "HDD", value, now, waits if now != value else ""))
    return rows


def against_last_year(pools: Iterable[Mapping[str, Any]], year: int) -> list[SellerYears]:
    """Each Seller's figures as a preview's pools would make them, and in last year's latest notice."""
    notice = Notice.objects.standing().filter(plan__year=year - 1).order_by("month", "version").last()
    issued = PoolNotice.objects.filter(notice=notice)
    last = _by_seller(issued.values("seller", "year_adcqs", "max_adcq", "wbsv", "fasc"))
    coming, none = _by_seller(pools), [None] * FIGURES
    return [
        SellerYears(each, [*coming.get(each.pk, none)], [*last.get(each.pk, none)])
        for each in Seller.objects.filter(pk__in={*coming, *last})
    ]


def _by_seller(pools: Iterable[Mapping[str, Any]]) -> dict[int, list[Decimal]]:
    sums: dict[int, list[Decimal]] = defaultdict(lambda: [Decimal(0)] * FIGURES)
    for pool in pools:
        figures = map(Decimal, (*pool["year_adcqs"], pool["max_adcq"], pool["wbsv"], pool["fasc"]))
        sums[pool["seller"]] = [a + b for a, b in zip(sums[pool["seller"]], figures, strict=True)]
    return dict(sums)
