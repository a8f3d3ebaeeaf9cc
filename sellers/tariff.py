"""Which revision, method, rate and reading is in force in a month."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property

from sellers import facts
from sellers.db.lock import writing
from sellers.facts.editing import as_frame
from sellers.models import Change, MethodElection, Rate, Reading, Revision, Weather
from sellers.month import Month
from sellers.refusal import Problem
from sellers.rules.degree_days import DailyWeather
from sellers.rules.elections import in_force, method_in_force
from sellers.rules.readings import READINGS, Dated, choice_in
from sellers.terms import RATES

BUILT_IN = (
    (
        Month(1999, 2),
        "Leaf 154 rev. 2",
        "standard functional_storage",
        "rollover",
        "Balancing",
        "released",
        "no",
    ),
    (Month(2004, 5), "Leaf 155 rev. 10", "standard wbs", "rollover cashout", "Balancing", "obtained", "yes"),
    (Month(2015, 1), "Leaf 153 rev. 12", "standard wbs", "cashout", "Standard", "obtained", "no"),
)


def install_revisions() -> None:
    """Gives a new database its three revisions. One that a supervisor later edits or withdraws stays so."""
    names = ("from_month", "name", "options", "methods", "standard_name", "capacity", "agency_agreement")
    revisions = [Revision(**dict(zip(names, row, strict=True))) for row in BUILT_IN]
    with writing():
        if not Change.objects.filter(fact=Revision._meta.label_lower).exists():
            difference = facts.compare(Revision, as_frame(Revision, revisions))
            facts.record(difference, by="Citygate", note="Built-in tariff revisions")


@dataclass(frozen=True)
class Overlay:
    """Terms that stand in for those on file, in a what-if. Nothing worked out on them can be posted."""

    months: tuple[Month, ...] = ()  # in which they hold
    methods: Mapping[int, str] = field(default_factory=dict)  # by Seller
    shares: Mapping[str, Decimal] = field(default_factory=dict)  # in place of the plan year's frozen ones
    prices_as_of: int | None = None  # volumes are priced as of this change, not the one that they are read at
    readings: Mapping[str, Dated] = field(default_factory=dict)  # these bring their own months


class Tariff:
    """The revisions, elections, rates and readings as they stood after one change; by default, now."""

    def __init__(self, as_of: int | None = None, overlay: Overlay | None = None) -> None:
        self.as_of = facts.latest_change() if as_of is None else as_of
        self.overlay = overlay or Overlay()

    def revision(self, month: Month) -> Revision | None:
        return in_force(self._revisions, month)

    def option_name(self, option: str, month: Month) -> str:
        """The month's own word for an option: Balancing or Standard."""
        return (self.revision(month) or Revision()).option_name(option)

    def method(self, seller_id: int, month: Month) -> str | None:
        """A Seller's method in the month; None if no revision is in force."""
        if month in self.overlay.months and seller_id in self.overlay.methods:
            return self.overlay.methods[seller_id]
        revision = self.revision(month)
        elected = in_force(self._elections.get(seller_id, {}), month)
        return method_in_force(elected, revision.methods.split()) if revision else None

    def rate(self, name: str, month: Month) -> Decimal | None:
        latest = self.latest_rate(name, month)
        if latest is None or (RATES[name].monthly and latest.from_month != month):
            return None
        return latest.value

    def latest_rate(self, name: str, month: Month) -> Rate | None:
        """The last one dated `month` or earlier, even of a monthly rate."""
        dated = self._rates.get(name, {})
        return dated.get(month) or in_force(dated, month)

    def reading(self, name: str, month: Month) -> str:
        """The choice in force for a reading in the month."""
        return choice_in(name, self.dated_choices(name), month)

    def readings(self, month: Month) -> dict[str, str]:
        return {name: self.reading(name, month) for name in READINGS}

    def ever_reads(self, name: str, choice: str) -> bool:
        """Whether a choice has been made for any month."""
        return choice in self.dated_choices(name).values()

    def dated_choices(self, name: str) -> Dated:
        """A reading's choices, by the month from which each holds."""
        if name in self.overlay.readings:
            return self.overlay.readings[name]
        return {each.from_month: each.choice for each in self._readings if each.name == name}

    @cached_property
    def weather(self) -> DailyWeather:
        """Every day's weather, which two of the readings go by."""
        return DailyWeather(facts.read(Weather, self.as_of, ("date", "hdd")))

    @cached_property
    def _readings(self) -> list[Reading]:
        return facts.instances(Reading, self.as_of)

    @cached_property
    def _revisions(self) -> dict[Month, Revision]:
        return {revision.from_month: revision for revision in facts.instances(Revision, self.as_of)}

    @cached_property
    def _elections(self) -> dict[int, dict[Month, str]]:
        by_seller: dict[int, dict[Month, str]] = {}
        for election in facts.instances(MethodElection, self.as_of):
            by_seller.setdefault(election.seller_id, {})[election.from_month] = election.method
        return by_seller

    @cached_property
    def _rates(self) -> dict[str, dict[Month, Rate]]:
        by_name: dict[str, dict[Month, Rate]] = {}
        for rate in facts.instances(Rate, self.as_of):
            by_name.setdefault(rate.name, {})[rate.from_month] = rate
        return by_name


def missing_rate(name: str, month: Month, *, or_earlier: bool = False) -> Problem:
    kind = RATES[name]
    dated = f"{month} or earlier" if or_earlier or not kind.monthly else str(month)
    return Problem(
        "missing_rate",
        f"{kind.label} ({name}) is missing for {month}.",
        f"Enter it, or load a rates file, dated {dated}.",
        {"rate": name, "month": str(month)},
    )
