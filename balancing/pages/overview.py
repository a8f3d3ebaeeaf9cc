"""The front page: the month to close, the notice to issue, and what needs attention."""

from datetime import date
from typing import Any

from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone

from balancing import books
from balancing.closing import approval
from balancing.drafts.scope import CLOSE, NOTICE
from balancing.models import IndexPoint, Price, Schedule, Utility
from balancing.pages import attention
from balancing.pages.attention import Item
from balancing.pages.first_notice import picker
from balancing.pages.glance import glance
from balancing.runs.previews import Preview, preview
from balancing.unattended import backlog
from balancing.unattended.runs import coming
from sellers.access import Role, has_role, requires
from sellers.models import Bill, Customer, Enrollment, Normal, Rate, RateClass, Reading, Seller, Weather
from sellers.month import Month
from sellers.web.tables import page

CHECKS = {
    CLOSE: {
        "The month has ended, and its notice was issued": ("not_ended", "no_notice", "close_order"),
        "No rate that it needs is missing": ("missing_rate",),
        "No price that it needs is missing": ("no_prices", "price_gap", "no_index_points"),
        "Every day is billed": ("unbilled", "missing_bills"),
    },
    NOTICE: {
        "The plan year's rates are entered": ("missing_rate",),
        "Weather and normals are on file": ("missing_weather", "missing_normals"),
        "Every customer's option is offered": ("option_not_offered", "no_revision", "no_customers"),
    },
}
ELSEWHERE = ("default_profiles", "missing_bills", "held_rows")  # under "Needs attention"


@login_required
def front(request: HttpRequest) -> HttpResponseBase:
    if hasattr(request.user, "seller_user") and not has_role(request.user, Role.VIEWER):
        return redirect("portal:seller")
    return overview(request)


@requires(Role.VIEWER)
def overview(request: HttpRequest) -> HttpResponseBase:
    today, to_close, last = timezone.localdate(), books.next_close_month(), books.last_notice()
    context: dict[str, Any] = {"title": "Overview", "troubles": attention.troubles(today)}
    if to_close is None or last is None:
        return render(request, "office/setup.html", {**context, "steps": _setup(), "first": picker()})
    cards = [_card(kind, month, today) for kind, month in ((CLOSE, to_close), (NOTICE, last.month + 1))]
    held = approval.held(to_close) if Utility.current().closes_need_approval else None
    context |= {
        "cards": cards,
        "held": held,
        "cautions": attention.warnings(to_close, today),
        "attention": attention.items(to_close, last, today),
    }
    return page(request, "office/overview.html", context | glance(request, today))


def _card(kind: str, month: Month, today: date) -> dict[str, Any]:
    card: dict[str, Any] = {"kind": kind, "month": month, "link": reverse(kind, args=[month])}
    card["schedule"] = _when_it_runs(kind, month)
    if kind == CLOSE and today < month.end:
        # Its rates, prices and bills cannot all be in yet, so their absence is nothing to put right.
        return {**card, "is_running": True}
    card["preview"] = run_preview = preview(kind, month, today)
    if run_preview:
        card |= {
            "passed": passed(kind, run_preview),
            "warnings": [each for each in run_preview.warnings if each.code not in ELSEWHERE],
        }
    return card


def _when_it_runs(kind: str, month: Month) -> str:
    schedule = Schedule.current()
    due = {turn.kind: turn.due for turn in coming(schedule)}
    if not schedule.enabled:
        return "The schedule is off, so this waits for you to start it."
    if kind not in due:
        return "This month's notice was withdrawn, so it runs when you start it."
    if backlog.is_left_to_a_person(month, schedule):
        return "This month was already past when you issued the first notice, so it runs when you start it."
    return f"It runs by itself from {due[kind]}, once nothing blocks it and no doubt is open."


def passed(kind: str, run_preview: Preview) -> list[str]:
    """The checks that found nothing wrong. While an input is missing, the unbilled share is unknown."""
    codes = {each.code for each in (*run_preview.problems, *run_preview.warnings, *run_preview.doubts)} | (
        {"unbilled"} if run_preview.figures is None else set()
    )
    return [label for label, causes in CHECKS[kind].items() if codes.isdisjoint(causes)]


def _setup() -> list[Item]:
    files = [
        (Seller, "sellers", "The Sellers"),
        (RateClass, "rate-classes", "Rate classes, with default use for customers without history"),
        (Customer, "customers", "Customers"),
        (Enrollment, "enrollments", "Enrollments: each customer's Seller and option"),
        (Bill, "usage", "Two years of bills"),
        (Weather, "weather", "Daily weather for those years"),
        (Normal, "normals", "Normal degree days"),
        (Rate, "rates", "Rates"),
        (IndexPoint, "index-points", "The price points that count for the cash-out"),
        (Price, "prices", "Daily prices (needed by the first close)"),
    ]
    named = Item(
        "good" if Utility.current().name else "",
        "The utility's name, address and payment instructions, for documents.",
        "Settings",
        reverse("admin:balancing_utility_changelist"),
    )
    chosen = Item(
        "good" if Reading.objects.exists() else "",
        "The five points on which the tariff can be read in two ways. A supervisor chooses.",
        "Choose the readings",
        reverse("readings-set-up"),
    )
    colleagues = Item(
        "good" if User.objects.filter(is_active=True, seller_user=None).count() > 1 else "",
        "Your colleagues, each with a role: viewer, clerk or supervisor. A supervisor adds them.",
        "Add a colleague",
        reverse("admin:auth_user_add"),
    )
    return [
        named,
        colleagues,
        chosen,
        *(
            Item(
                "good" if model._default_manager.exists() else "",
                f"{text}.",
                f"Load {kind.replace('-', ' ')}",
                reverse("imports:upload", query={"kind": kind}),
            )
            for model, kind, text in files
        ),
    ]
