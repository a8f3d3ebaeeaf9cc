"""How a customer's profile, WBSV allocation and storage plan came about."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from balancing.explain.posting import STORAGE_LEAF
from balancing.explain.steps import Step
from sellers.models import Profile
from sellers.month import Month, plan_months, summer
from sellers.planning.profiles import actual_hdd
from sellers.rules.profile import HISTORY, reference_months
from sellers.web.figures import gas, number
from storage.models import StoragePlan, WbsAllocation

MaySee = Callable[[Month], bool]
WITHHELD = "From bills outside your months of service"


@dataclass(frozen=True)
class ProfileMonth:
    month: Month
    formula: str
    ccf: Decimal
    dth: Decimal
    wbs: Decimal | None
    inventory: Decimal | None
    storage_dcq: Decimal | None


def profile_steps(profile: Profile, may_see: MaySee) -> list[Step]:
    plan, per_hdd = profile.plan, "Ccf per HDD"
    factors = (
        f"{number(plan.factor_of_adjustment)} factor of adjustment × {number(plan.conversion_factor)} ÷ 10"
    )
    k = Step("K", f"{factors}, frozen for the plan year", number(plan.k), "Dth per Ccf")
    if profile.basis != HISTORY:
        whose = (
            "the customer's own default"
            if profile.defaults_from == "customer"
            else "its rate class's default"
        )
        why = f"History is too short, so {whose}"
        return [
            Step("ADSU", why, gas(profile.adsu), "Ccf a day"),
            Step("Heat factor", why, gas(profile.heat_factor), per_hdd),
            k,
        ]
    first, last = summer(plan.year - 1)
    adsu = (
        f"{gas(profile.summer_ccf)} Ccf ÷ {profile.summer_days} days, billed June to September {first.year}"
    )
    heat = (
        f"{gas(profile.heat_ccf)} Ccf above the ADSU ÷ "
        f"{number(profile.heat_hdd, 1)} HDD in the reference months"
    )
    references = reference_months(profile.years_back, plan.year).values()
    return [
        Step(
            "ADSU",
            adsu if all(map(may_see, (first - 1).through(last))) else WITHHELD,
            gas(profile.adsu),
            "Ccf a day",
            STORAGE_LEAF,
        ),
        Step(
            "Heat factor",
            f"{heat}, and not below 0" if all(map(may_see, references)) else WITHHELD,
            gas(profile.heat_factor),
            per_hdd,
        ),
        k,
    ]


def profile_months(profile: Profile, may_see: MaySee) -> list[ProfileMonth]:
    year, normals = profile.plan.year, profile.plan.normal_hdd
    references = reference_months(profile.years_back, year)
    hdd = actual_hdd(Month(year - 2, 4), Month(year, 3), profile.as_of)
    allocation, stored = getattr(profile, "wbs_allocation", None), getattr(profile, "storage_plan", None)
    found = []
    for month in filter(may_see, plan_months(year)):
        h, normal = (
            gas(profile.heat_factor),
            f"{number(normals[month.number], 1)} ÷ {Month(2001, month.number).days}",
        )
        formula = f"{gas(profile.adsu)} + {h} × {normal}"
        if earlier := references.get(month):
            used, days = gas(getattr(profile, month.column("used"))), earlier.days
            formula = (
                f"From {earlier}: {used} ÷ {days} + {h} × ({normal} − {number(hdd[earlier], 1)} ÷ {days})"
            )
            formula = formula if may_see(earlier) else WITHHELD
        sources = (
            (profile, "ccf"),
            (profile, "dth"),
            (allocation, "wbs"),
            (stored, "inventory"),
            (stored, "dcq"),
        )
        figures: list[Any] = [getattr(row, month.column(name), None) for row, name in sources]
        found.append(ProfileMonth(month, formula, *figures))
    return found


def option_steps(profile: Profile) -> list[Step]:
    shares = {each.name: number(each.value) for each in profile.plan.shares.all()}
    allocation: WbsAllocation | None = getattr(profile, "wbs_allocation", None)
    stored: StoragePlan | None = getattr(profile, "storage_plan", None)
    steps = _storage_steps(profile, stored, shares) if stored else []
    if allocation:
        formula = (
            f"Each winter month's requirement × {shares['storage_share']} storage share × its days, summed"
        )
        steps.append(Step("WBSV allocation", formula, gas(allocation.wbsv), "Dth", "Leaf 153", result=True))
    return steps


def _storage_steps(profile: Profile, plan: StoragePlan, shares: dict[str, str]) -> list[Step]:
    adsu, k, pdhlr, daily = gas(profile.adsu), number(profile.plan.k), gas(plan.pdhlr), "Dth a day"
    days, storage = sum(month.days for month in plan_months(profile.plan.year)), shares["storage_share"]
    rest = f"{gas(plan.tcr)} − {gas(plan.storage_capacity)} − {gas(plan.peaking_capacity)}"
    fasc = f"The lesser of {gas(plan.ahlr)} × {storage} × {k} and the winter heat load"
    return [
        Step("ABLU", f"{adsu} × {days} days", gas(plan.ablu), "Ccf", STORAGE_LEAF),
        Step(
            "AHLR",
            f"{gas(plan.annual_ccf)} in a normal year − {gas(plan.ablu)}, and not below 0",
            gas(plan.ahlr),
            "Ccf",
            STORAGE_LEAF,
        ),
        Step(
            "PDHLR",
            f"{gas(plan.ahlr)} × {shares['peak_day_ratio']} peak-day ratio",
            pdhlr,
            "Ccf a day",
            STORAGE_LEAF,
        ),
        Step("TCR", f"({adsu} + {pdhlr}) × {k}", gas(plan.tcr), daily, STORAGE_LEAF, result=True),
        Step(
            "Storage capacity", f"{pdhlr} × {storage} storage share × {k}", gas(plan.storage_capacity), daily
        ),
        Step(
            "Peak shaving",
            f"{pdhlr} × {shares['peaking_share']} peaking share × {k}",
            gas(plan.peaking_capacity),
            daily,
        ),
        Step("Pipeline", rest, gas(plan.pipeline_capacity), daily),
        Step(
            "Winter heat load",
            f"Each winter day's requirement above {gas(plan.base_dth)}, summed",
            gas(plan.winter_heat),
            "Dth",
        ),
        Step("FASC", fasc, gas(plan.fasc), "Dth", result=True),
    ]
