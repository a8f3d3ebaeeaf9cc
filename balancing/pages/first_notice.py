"""Choosing the month of the first notice, and what the schedule will do after it."""

from datetime import date
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone

from balancing import books
from balancing.drafts.scope import CLOSE
from balancing.models import Schedule
from balancing.notices import first
from balancing.unattended.runs import ScheduledRun, scheduled_runs
from sellers.db.fields import MonthFormField
from sellers.month import Month


class FirstMonthForm(forms.Form):
    month = MonthFormField(label="First month")


def first_notice(request: HttpRequest) -> HttpResponseBase:
    if month := books.next_notice_month():
        return redirect("notice", month)
    form = FirstMonthForm(request.GET or None)
    if form.is_valid():
        return redirect("notice", form.cleaned_data["month"])
    choice = picker() | ({"form": form} if form.is_bound else {})
    context = {"title": "The first notice", "crumbs": [("Notices", reverse("notices"))], "first": choice}
    return render(request, "notices/first.html", context)


def picker(month: Month | None = None) -> dict[str, Any]:
    """The context of `parts/first_month.html`. With no month chosen yet, it starts from the bills on file."""
    today, billed = timezone.localdate(), first.billed_months()
    suggested = first.suggested_month(billed[1] if billed else None, today)
    return {
        "form": FirstMonthForm(initial={"month": month or suggested}),
        "billed": billed,
        "suggested": suggested,
        "schedule": what_the_schedule_will_do(month or suggested, today),
    }


def what_the_schedule_will_do(month: Month, today: date) -> list[str]:
    """The schedule's next runs, in sentences, if the books were begun today with that month's notice."""
    schedule = Schedule.current()
    if not schedule.enabled:
        return ["The schedule is off, so each later notice and close waits for you to start it."]
    return [
        _sentence(scheduled, today) for scheduled in scheduled_runs(schedule, close=month, notice=month + 1)
    ]


def _sentence(scheduled: ScheduledRun, today: date) -> str:
    action = (
        f"close {scheduled.month.name}"
        if scheduled.kind == CLOSE
        else f"issue the notice for {scheduled.month.name}"
    )
    if scheduled.month < Month.of(today):
        return f"The schedule will not {action}, which is past, unless a supervisor tells it to catch up."
    if scheduled.due <= today:
        return f"The schedule will {action} at once, as that is already due, unless something blocks it."
    return f"The schedule will {action} by itself from {scheduled.due}, once nothing blocks it."
