"""How a customer's profile, WBSV allocation and storage plan came about."""

from dataclasses import dataclass
from decimal import Decimal

from balancing.explain.steps import K_NAME, Step
from balancing.explain.visibility import Visibility
from balancing.rules.ledger import STORAGE_LEAF
from sellers.figures import gas, number
from sellers.models import Profile
from sellers.month import Month, plan_months, summer
from sellers.planning.profiles import actual_hdd
from sellers.rules.degree_days import COMMON_YEAR
from sellers.rules.profile import HISTORY, reference_months
from sellers.rules.readings import WEATHER
from sellers.terms import FUNCTIONAL_STORAGE, WBS
from storage.models import StoragePlan, WbsAllocation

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


def profile_steps(profile: Profile, sight: Visibility) -> list[Step]:
    plan, per_hdd = profile.plan, "Ccf per HDD"
    factors = (
        f"{number(plan.factor_of_adjustment)} factor of adjustment × {number(plan.conversion_factor)} ÷ 10"
    )
    k = Step(K_NAME, f"{factors}, frozen for the plan year", number(plan.k), "Dth per Ccf")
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
    spread = (
        ". Bills are spread over those months by weather, above the ADSU" if plan.spread == WEATHER else ""
    )
    references = reference_months(profile.years_back, plan.year).values()
    return [
        Step(
            "ADSU",
            adsu if sight.sees(*(first - 1).through(last)) else WITHHELD,
            gas(profile.adsu),
            "Ccf a day",
            STORAGE_LEAF,
        ),
        Step(
            "Heat factor",
            f"{heat}, and not below 0{spread}" if sight.sees(*references) else WITHHELD,
            gas(profile.heat_factor),
            per_hdd,
        ),
        k,
    ]


def profile_months(profile: Profile, sight: Visibility) -> list[ProfileMonth]:
    year, normals = profile.plan.year, profile.plan.normal_hdd
    references = reference_months(profile.years_back, year)
    hdd = actual_hdd(Month(year - 2, 4), Month(year, 3), profile.as_of)
    allocation, stored = option_plans(profile, sight)
    h, rows = gas(profile.heat_factor), []
    for month in filter(sight.sees, plan_months(year)):
        normal = f"{number(normals[month.number], 1)} ÷ {Month(COMMON_YEAR, month.number).days}"
        earlier = references.get(month)
        if earlier is None:
            formula = f"{gas(profile.adsu)} + {h} × {normal}"
        elif sight.sees(earlier):
            used, actual = gas(getattr(profile, month.column("used"))), number(hdd[earlier], 1)
            formula = (
                f"From {earlier}: {used} ÷ {earlier.days} + {h} × ({normal} − {actual} ÷ {earlier.days})"
            )
        else:
            formula = WITHHELD
        rows.append(
            ProfileMonth(
                month,
                formula,
                ccf=getattr(profile, month.column("ccf")),
                dth=getattr(profile, month.column("dth")),
                wbs=getattr(allocation, month.column("wbs"), None),
                inventory=getattr(stored, month.column("inventory"), None),
                storage_dcq=getattr(stored, month.column("dcq"), None),
            )
        )
    return rows


def option_plans(profile: Profile, sight: Visibility) -> tuple[WbsAllocation | None, StoragePlan | None]:
    months = plan_months(profile.plan.year)
    return (
        getattr(profile, "wbs_allocation", None) if sight.sees_option(WBS, months) else None,
        getattr(profile, "storage_plan", None) if sight.sees_option(FUNCTIONAL_STORAGE, months) else None,
    )


def option_steps(profile: Profile, sight: Visibility) -> list[Step]:
    """The steps to a profile's WBSV or storage plan, which are figures for the whole plan year."""
    if not sight.sees(*plan_months(profile.plan.year)):
        return []
    shares = {each.name: number(each.value) for each in profile.plan.shares.all()}
    allocation, stored = option_plans(profile, sight)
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
