"""The readings: where the leaves allow two and the choice moves money, the utility chooses.

Every choice is ours, never the tariff's. With none on file, the first applies.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from sellers.month import Month
from sellers.rules.elections import in_force

SPREAD, UNBILLED, LATE_BUYOUT, USAGE_AT, FUEL = "spread", "unbilled", "late_buyout", "usage_at", "fuel"
DAYS, PLAN, WEATHER = "days", "plan", "weather"
CURRENT_MONTH, FIRST_MONTH = "current_month", "first_month"
CITYGATE, METER = "citygate", "meter"
GROSSED_UP, ON_INDEX = "grossed_up", "on_index"

Dated = Mapping[Month, str]  # one reading's choices, by the month from which each holds


@dataclass(frozen=True)
class ReadingKind:
    label: str
    choices: Mapping[str, str]  # each with its label
    recommended: str | None = None  # None where only the full tariff can tell

    @property
    def default(self) -> str:
        return next(iter(self.choices))

    def other(self, choice: str) -> str:
        return next(each for each in self.choices if each != choice)


READINGS = {
    SPREAD: ReadingKind("Spreading a bill", {DAYS: "By days", WEATHER: "By weather"}, WEATHER),
    UNBILLED: ReadingKind("Days not yet billed", {PLAN: "At plan", WEATHER: "By weather"}, WEATHER),
    LATE_BUYOUT: ReadingKind(
        "A late buyout",
        {CURRENT_MONTH: "In the month being closed", FIRST_MONTH: "In the first month without rollover"},
        FIRST_MONTH,
    ),
    USAGE_AT: ReadingKind("Where usage is measured", {CITYGATE: "At the citygate", METER: "At the meter"}),
    FUEL: ReadingKind("Fuel losses", {GROSSED_UP: "Grossed up", ON_INDEX: "On the index"}),
}
RECOMMENDED = {name: kind.recommended for name, kind in READINGS.items() if kind.recommended}


def choice_in(name: str, dated: Dated, month: Month) -> str:
    return in_force(dated, month) or READINGS[name].default


def differing(name: str, before: Dated, after: Dated) -> list[tuple[Month, Month | None]]:
    """The first and last month of each run in which two sets of choices differ. None is without end."""
    starts = sorted({*before, *after})
    lasts: list[Month | None] = [*(start - 1 for start in starts[1:]), None]
    return [
        (first, last)
        for first, last in zip(starts, lasts, strict=False)
        if choice_in(name, before, first) != choice_in(name, after, first)
    ]


def summer_before(billing_month: Month) -> int:
    """The year of the last June to September that ended before a billing month."""
    return (billing_month - 9).year


def as_text(choices: Mapping[str, Dated]) -> dict[str, dict[str, str]]:
    """Some readings' choices, for JSON."""
    return {name: {str(month): dated[month] for month in sorted(dated)} for name, dated in choices.items()}
