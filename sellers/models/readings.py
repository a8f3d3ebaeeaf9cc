"""The utility's choice among the readings of the tariff, from a month on."""

import operator
from collections.abc import Iterable, Mapping
from datetime import date
from functools import reduce

import polars as pl
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q

from sellers.db import frames
from sellers.db.fields import MonthField
from sellers.models.changes import LATEST, Fact
from sellers.models.customers import Bill
from sellers.month import Month
from sellers.rules import readings as rule
from sellers.rules.bills import billing_month, month_key
from sellers.rules.readings import LATE_BUYOUT, READINGS, SPREAD, UNBILLED, WEATHER, Dated

CHOICES = {choice: label for kind in READINGS.values() for choice, label in kind.choices.items()}


class Reading(Fact):
    """The Company's choice of a method, from a month on.

    It holds until the next of the same name, like a standing rate.
    """

    key = ("name", "from_month")

    name = models.CharField(
        "reading", max_length=20, choices={name: kind.label for name, kind in READINGS.items()}
    )
    from_month = MonthField()
    choice = models.CharField(max_length=20, choices=CHOICES)

    class Meta:
        verbose_name = "tariff reading"
        constraints = [
            models.UniqueConstraint(name="one_reading_a_month", fields=["name", "from_month"]),
            models.CheckConstraint(
                name="choice_fits_reading",
                condition=reduce(
                    operator.or_,
                    (Q(name=name, choice__in=list(kind.choices)) for name, kind in READINGS.items()),
                ),
                violation_error_message="This choice belongs to another reading.",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.get_name_display()} from {self.from_month}: {self.get_choice_display().lower()}"

    def clean(self) -> None:
        kind = READINGS.get(self.name)
        if kind and self.choice and self.choice not in kind.choices:
            raise ValidationError(
                {"choice": f"The choices for {self.name} are {' and '.join(kind.choices)}."}
            )

    @classmethod
    def on_file(cls, name: str) -> dict[Month, str]:
        return dict(cls.objects.filter(name=name).values_list("from_month", "choice"))

    @classmethod
    def affected_months(cls, before: pl.DataFrame, after: pl.DataFrame) -> list[list[int]]:
        return months_affected_by_choices(choices_after(before, after))


def choices_after(before: pl.DataFrame, after: pl.DataFrame) -> dict[str, Dated]:
    """All the choices of each reading that is touched, once rows `before` give way to rows `after`."""
    choices: dict[str, Dated] = {}
    for name in sorted({*before["name"], *after["name"]}):
        gone = _dated(before, name)
        standing = {month: choice for month, choice in Reading.on_file(name).items() if month not in gone}
        choices[name] = standing | _dated(after, name)
    return choices


def months_affected_by_choices(choices: Mapping[str, Dated]) -> list[list[int]]:
    """The months whose choice would change and, for spreading, all those of the bills that begin in them.

    A buyout stays in the month where it was posted, so that reading reaches none.
    """
    spans: set[tuple[int, int]] = set()
    for name in choices.keys() - {LATE_BUYOUT}:
        for first, last in rule.differing(name, Reading.on_file(name), choices[name]):
            spans.add((first.key, last.key if last else LATEST))
            if name == SPREAD and last:
                spans.update(_spans(_periods(start__gte=first.start, start__lt=last.end, end__gt=last.end)))
    return [list(span) for span in sorted(spans)]


def months_affected_by_weather(days: pl.Series) -> list[list[int]]:
    """The months that stand on the weather of these days. A bill that comes later brings its own."""
    unbilled, spread = Reading.on_file(UNBILLED), Reading.on_file(SPREAD)
    days = days.sort()
    months = {Month.of(day) for day in days}
    spans = {(each.key, each.key) for each in months if rule.choice_in(UNBILLED, unbilled, each) == WEATHER}
    if months and WEATHER in spread.values():
        bills = _periods(start__gte=min(spread).start, start__lte=days[-1], end__gt=days[0])
        before = [days.search_sorted(bills[edge], side="left") for edge in ("start", "end")]
        spans.update(
            (first, last)
            for first, last in _spans(bills.filter(before[0] < before[1]))
            if rule.choice_in(SPREAD, spread, Month.from_key(first)) == WEATHER
        )
    return [list(span) for span in sorted(spans)]


def _dated(rows: pl.DataFrame, name: str) -> dict[Month, str]:
    return {Month.from_key(row["from_month"]): row["choice"] for row in rows.filter(name=name).to_dicts()}


def _periods(**where: date) -> pl.DataFrame:
    return frames.read(Bill.objects.filter(**where).distinct(), "start", "end")


def _spans(periods: pl.DataFrame) -> Iterable[tuple[int, int]]:
    return periods.select(first=month_key(pl.col("start")), last=billing_month()).unique().rows()
