"""A plan year's values: the frozen ones, or those that its first notice would freeze."""

from dataclasses import dataclass, field
from decimal import Decimal

from sellers import facts
from sellers.models import Normal, Plan, PlanShare
from sellers.models.planning import SHARES
from sellers.month import PLAN_ORDER, Month
from sellers.refusal import Problem
from sellers.rules.energy import citygate_factor
from sellers.rules.readings import SPREAD
from sellers.tariff import Tariff, missing_rate

FACTORS = ("factor_of_adjustment", "conversion_factor")


@dataclass
class PlanValues:
    plan: Plan  # unsaved until it is frozen; then a factor may be None, and `problems` says so
    shares: dict[str, Decimal] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)

    @property
    def key(self) -> int:
        """The plan's id; 0 for one that is not frozen yet."""
        return self.plan.pk or 0

    def freeze(self, *, by: str) -> None:
        if not self.plan.pk:
            self.plan.by = by
            self.plan.save()
        frozen = set(self.plan.shares.values_list("name", flat=True))
        PlanShare.objects.bulk_create(
            PlanShare(plan=self.plan, name=name, value=value)
            for name, value in self.shares.items()
            if name not in frozen
        )


def proposed(
    year: int,
    tariff: Tariff,
    replacing: Plan | None = None,
    start: Month | None = None,
    first_notice: Month | None = None,
) -> PlanValues:
    """The latest values dated April or earlier. A later change waits for the next April.

    Bills are spread as in the month of the `first_notice`, or in the `start` of a redetermined year.
    """
    april = Month(year, 4)
    rates = {name: tariff.latest_rate(name, april) for name in (*FACTORS, *SHARES)}
    values = {name: rate.value for name, rate in rates.items() if rate}
    normals = {normal.month: normal.hdd for normal in facts.instances(Normal, tariff.as_of)}
    problems = [missing_rate(name, april, or_earlier=True) for name in FACTORS if name not in values]
    k = None if problems else citygate_factor(*(values[name] for name in FACTORS))
    if lacking := sorted(set(PLAN_ORDER) - set(normals)):
        listed = ", ".join(map(str, lacking))
        message = f"Plan year {year} needs normal degree days for month {listed}."
        problems.append(Problem("missing_normals", message, "Load a normals file with all twelve months."))
    plan = Plan(
        year=year,
        version=replacing.version + 1 if replacing else 1,
        from_month=start or april,
        spread=tariff.reading(SPREAD, start or first_notice or april),
        normals={str(number): str(hdd) for number, hdd in sorted(normals.items())},
        **{"k": k, **{name: values.get(name) for name in FACTORS}},
    )
    return PlanValues(plan, {name: values[name] for name in SHARES if name in values}, problems)


class Plans:
    """Finds the version in force in a month."""

    def __init__(self, tariff: Tariff) -> None:
        self.tariff = tariff
        self._years: dict[int, list[PlanValues]] = {}

    def of(self, month: Month) -> PlanValues:
        year = month.plan_year
        if year not in self._years:
            of_year = Plan.objects.filter(year=year).order_by("version")
            frozen = of_year.standing().prefetch_related("shares")
            versions = [
                PlanValues(plan, {each.name: each.value for each in plan.shares.all()}) for plan in frozen
            ]
            # Until a year is frozen, the first month asked for is that of the notice which will freeze it.
            self._years[year] = versions or [
                proposed(year, self.tariff, replacing=of_year.last(), first_notice=month)
            ]
        return [values for values in self._years[year] if values.plan.from_month <= month][-1]

    def is_overlaid(self, month: Month) -> bool:
        """Whether a what-if replaces a share, so that nothing frozen on the real ones can be used."""
        return bool(self.tariff.overlay.shares) and month.plan_year in {
            each.plan_year for each in self.tariff.overlay.months
        }

    def share(self, name: str, month: Month) -> Decimal | None:
        """A share or ratio of the plan.

        One that had no value at the first notice is frozen when first needed.

        A first value is no change, so one dated after April counts from its month. A second waits for April.
        """
        if self.is_overlaid(month) and name in self.tariff.overlay.shares:
            return self.tariff.overlay.shares[name]
        values = self.of(month)
        if name not in values.shares:
            since_april = Month(month.plan_year, 4).through(month)
            rate = next(filter(None, (self.tariff.latest_rate(name, each) for each in since_april)), None)
            if rate is None:
                return None
            values.shares[name] = rate.value
        return values.shares[name]
