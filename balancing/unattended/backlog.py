"""Months from before the books were begun. The schedule leaves them to a person unless it is told otherwise.

A close is final, so a first notice for a past month must not set off every close from then to today.
"""

from datetime import date, datetime

from django.urls import reverse
from django.utils import timezone

from balancing import books
from balancing.models import Notice, Schedule
from sellers.jobs import alerts
from sellers.month import Month

ALERT = "past-months"


def begun_at() -> datetime | None:
    """When the first notice was issued."""
    return Notice.objects.standing().order_by("month").values_list("at", flat=True).first()


def may_catch_up(schedule: Schedule) -> bool:
    """Whether the schedule has leave to work through past months.

    Leave given for books that have since been withdrawn, or left behind in a trial, does not count.
    """
    begun, allowed = begun_at(), schedule.catch_up_allowed_at
    return bool(begun and allowed and allowed >= begun)


def is_left_to_a_person(month: Month, schedule: Schedule) -> bool:
    begun = begun_at()
    return bool(begun and month < _month_of(begun) and not may_catch_up(schedule))


def exists() -> bool:
    """Whether such a month is still to be closed."""
    begun, to_close = begun_at(), books.next_close_month()
    return bool(begun and to_close and to_close < _month_of(begun))


def is_waiting(schedule: Schedule) -> bool:
    return schedule.enabled and exists() and not may_catch_up(schedule)


def keep_alert(schedule: Schedule, today: date) -> None:
    """Tells the supervisors, who may be counting on the schedule for those months."""
    if is_waiting(schedule):
        link = reverse("admin:balancing_schedule_changelist")
        alerts.raise_alert(ALERT, "The schedule leaves past months to you", alert_detail(today), link)
    else:
        alerts.clear(ALERT)


def alert_detail(today: date) -> str:
    return (
        f"Still to do: {description(today)}. Do those that were past at the first notice by hand, "
        "or have a supervisor tell the schedule to catch up. For a trial, turn the schedule off."
    )


def description(today: date) -> str:
    """What catching up would post, such as "2 closes (May 2026 to June 2026) and 1 notice (July 2026)"."""
    last = Month.of(today)
    runs = (("close", books.next_close_month(), last - 1), ("notice", books.next_notice_month(), last))
    return " and ".join(_span(kind, first, end) for kind, first, end in runs if first and first <= end)


def _span(kind: str, first: Month, last: Month) -> str:
    if first == last:
        return f"1 {kind} ({first.name})"
    return f"{len(first.through(last)):,} {kind}s ({first.name} to {last.name})"


def _month_of(at: datetime) -> Month:
    return Month.of(timezone.localdate(at))
