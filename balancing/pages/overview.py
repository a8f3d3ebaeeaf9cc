"""The front page: the month to close, the notice to issue, and what needs attention."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.contrib.auth.decorators import login_required
from django.db.models import F
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone

from balancing import books
from balancing.accounts.deliveries import delivery_days
from balancing.closing import approval, cautions
from balancing.closing.months import closed_months_reached
from balancing.documents import mail
from balancing.drafts.scope import CLOSE, NOTICE
from balancing.models import IndexPoint, Notice, Price, Question, Schedule, Utility
from balancing.pages.notices import next_month
from balancing.pages.revisions import waiting_correction
from balancing.runs.previews import Preview, preview
from balancing.unattended.runs import coming
from sellers import billing, facts
from sellers.access import Role, has_role, requires
from sellers.figures import gas
from sellers.jobs.alerts import troubles
from sellers.models import Bill, Customer, Enrollment, Normal, Rate, RateClass, Seller, Weather
from sellers.month import Month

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


@dataclass(frozen=True)
class Item:
    level: str
    text: str
    label: str
    link: str


@login_required
def front(request: HttpRequest) -> HttpResponseBase:
    if hasattr(request.user, "seller_user") and not has_role(request.user, Role.VIEWER):
        return redirect("portal:seller")
    return overview(request)


@requires(Role.VIEWER)
def overview(request: HttpRequest) -> HttpResponseBase:
    today, to_close, last = timezone.localdate(), books.next_close_month(), books.last_notice()
    context: dict[str, Any] = {"title": "Overview", "troubles": troubles()}
    if to_close is None or last is None:
        return render(request, "office/setup.html", {**context, "steps": _setup(), "month": next_month()})
    schedule = Schedule.current()
    due = {turn.kind: turn.due for turn in coming(schedule)} if schedule.enabled else {}
    cards = [
        _card(kind, month, today, due.get(kind))
        for kind, month in ((CLOSE, to_close), (NOTICE, last.month + 1))
    ]
    held = approval.held(to_close) if Utility.current().closes_need_approval else None
    context |= {
        "cards": cards,
        "held": held,
        "cautions": [
            *cautions.held_rows(),
            *(cautions.missing_bills(*each) for each in cautions.long_unbilled(to_close).items()),
        ],
        "attention": list(_attention(to_close, last, today)),
    }
    return render(request, "office/overview.html", context)


def _card(kind: str, month: Month, today: date, due: date | None) -> dict[str, Any]:
    card = {"kind": kind, "month": month, "due": due, "link": reverse(kind, args=[month])}
    if kind == CLOSE and today < month.end:
        # Its rates, prices and bills cannot all be in yet, so their absence is nothing to put right.
        return {**card, "is_running": True}
    card["preview"] = found = preview(kind, month, today)
    if found:
        card |= {
            "passed": passed(kind, found),
            "warnings": [each for each in found.warnings if each.code not in ELSEWHERE],
        }
    return card


def passed(kind: str, found: Preview) -> list[str]:
    """The checks that found nothing wrong. While an input is missing, the unbilled share is unknown."""
    codes = {each.code for each in (*found.problems, *found.warnings, *found.doubts)} | (
        {"unbilled"} if found.figures is None else set()
    )
    return [label for label, causes in CHECKS[kind].items() if codes.isdisjoint(causes)]


def _attention(to_close: Month, last: Notice, today: date) -> Iterator[Item]:
    if waiting := waiting_correction(today):
        yield Item("warn", waiting[0], "Preview the revision", waiting[1])
    if count := Question.objects.filter(is_open=True).count():
        yield Item(
            "warn",
            f"Questions from Sellers still open: {count}.",
            "Answer them",
            reverse("questions", query={"is_open": "true"}),
        )
    if sending := mail.undelivered().select_related("document").first():
        text = f"Documents that could not be mailed: {mail.undelivered().count()}."
        yield Item(
            "bad", text, f"See {sending.document.number}", reverse("document", args=[sending.document.number])
        )
    last_close = books.last_close()
    for rebill in billing.rebills_since(last_close.as_of) if last_close else ():
        if months := ", ".join(map(str, closed_months_reached(rebill.reach, rebill.fact))):
            text = (
                f"Bills in energy that {rebill.by} rebilled at a corrected conversion factor: "
                f"{rebill.replaced:,}. The next close trues up {months}."
            )
            yield Item("warn", text, "See the bills", reverse("change", args=[rebill.pk]))
    as_of, codes = facts.latest_change(), dict(Seller.objects.values_list("id", "code"))
    for month in to_close.through(min(Month.of(today), last.month))[-2:]:
        for seller, days in delivery_days(month, as_of).items():
            if short := [day.shortfall for day in days if day.shortfall]:
                text = (
                    f"{codes[seller]} delivered {gas(sum(short))} Dth short "
                    f"of its ADCQ in {month.name}; days short: {len(short)}."
                )
                yield Item(
                    "warn",
                    text,
                    "See the days",
                    reverse("deliveries", args=[month], query={"seller": codes[seller]}),
                )
    # The whole balance did not fit between zero and the MAX ADCQ.
    for pool in (
        last.pools.exclude(daily_share=None).exclude(daily_share=F("adjustment")).select_related("seller")
    ):
        limit, left = (
            "its MAX ADCQ" if pool.adcq else "zero",
            (pool.balance or 0) - pool.adjustment * pool.days,
        )
        text = (
            f"{pool.seller.code}'s {pool.option_name} pool is held at {limit} "
            f"in {last.month.name}, with {gas(left)} Dth still to roll over."
        )
        yield Item("warn", text, "See why", reverse("adcq", args=[pool.pk]))
    if defaults := sum(last.pools.values_list("default_profiles", flat=True)):
        link = reverse("profiles", args=[last.month.plan_year], query={"basis": "default"})
        yield Item(
            "warn", f"{defaults:,} customers are on a default profile for want of history.", "List them", link
        )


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
        "The utility's name, for documents.",
        "Settings",
        reverse("admin:balancing_utility_changelist"),
    )
    return [
        named,
        *(
            Item(
                "good" if model._default_manager.exists() else "",
                f"{text}.",
                f"Load {kind}",
                reverse("imports:upload", query={"kind": kind}),
            )
            for model, kind, text in files
        ),
    ]
