"""Imbalances, down to each customer and its bills."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import django_filters
import django_tables2 as tables
import polars as pl
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from balancing import detail
from balancing.documents.readings import method
from balancing.explain import posting, visibility
from balancing.explain.bills import bills_posted, unbilled_hdd
from balancing.explain.causes import causes_of
from balancing.explain.why import Why
from balancing.models import Close, Imbalance, Reckoning
from balancing.pages import columns
from balancing.pages.audience import address, portal_seller, to, visible
from balancing.rules import ledger
from balancing.runs.answers import once
from sellers import facts
from sellers.db import frames
from sellers.exact import GAS, from_units
from sellers.models import Change, Customer, Enrollment, Profile
from sellers.month import Month
from sellers.rules.degree_days import COMMON_YEAR
from sellers.rules.readings import SPREAD
from sellers.terms import FUNCTIONAL_STORAGE, METHODS
from sellers.web.charts import parts_chart
from sellers.web.filters import Months
from sellers.web.frames import Excerpt, ExcerptData, FrameData
from sellers.web.tables import Figure, Listing, Table, page, seller_filter

STORAGE_COLUMNS = ("movement", "purchase", "sale")


class ImbalanceTable(Table):
    flow_month = tables.Column("Month")
    seller = columns.seller()
    option = columns.option()
    method = tables.Column("Method")
    billed = Figure("Billed, Dth")
    unbilled = Figure("Unbilled, Dth")
    movement = Figure("Into storage, Dth")
    wbs_gas = Figure("WBS gas, Dth")
    base_adcq = columns.monthly("Base ADCQ")
    dth = Figure("Imbalance, Dth", linkify=to("imbalance", "pk"))

    period = Months("flow_month")


class ImbalanceFilter(django_filters.FilterSet):
    seller = seller_filter()
    option = columns.option_filter()
    method = django_filters.ChoiceFilter(label="Method", choices=list(METHODS.items()), empty_label="All")


def imbalances(request: HttpRequest) -> HttpResponseBase:
    rows = (
        Imbalance.objects.current().select_related("seller").order_by("-flow_month", "seller__code", "option")
    )
    lead = (
        "Each closed month as it was last trued up. "
        "Positive means that customers used more than was delivered."
    )
    listing = Listing(request, "imbalances", ImbalanceTable, rows, ImbalanceFilter)
    return page(request, "list.html", {"title": "Imbalances", "lead": lead, "listing": listing})


class CustomerTable(Table):
    account = tables.Column(orderable=False, linkify=to("customer-month", "imbalance_id", "customer_id"))
    name = columns.customer_name("name", orderable=False)
    why = tables.Column("What changed")
    ccf = columns.Units("Billed, Ccf")
    unbilled_days = Figure("Unbilled days", 0)
    unbilled = columns.Units("Unbilled, Dth")
    movement = columns.Units("Into storage, Dth")
    purchase = columns.Units("Bought, Dth")
    sale = columns.Units("Sold, Dth")

    search = columns.search_frame


def _frozen_rows(name: str, close: Close, whole: Callable[[], pl.DataFrame]) -> FrameData:
    """What a close stored never changes, so it is read whole only for a page's first visitor."""
    whole = cache(whole)
    return ExcerptData(once((name, close.pk, close.at), lambda: Excerpt.of(whole())), whole)


def customer_listing(
    request: HttpRequest, pool: Imbalance, changes: pl.DataFrame | None = None, kind: str = ""
) -> Listing:
    """The pool's customers, or those behind one kind of line, or a true-up's `changes`."""
    if changes is not None:
        return _listing(request, FrameData(changes), _unused_columns(pool))
    figure = ledger.CHARGES[kind].customer_figure if kind else None

    def whole() -> pl.DataFrame:
        rows = posting.customers(pool).select("customer_id", *detail.FIGURES, imbalance_id=pool.pk)
        if figure:
            rows = rows.filter(pl.col(figure) != 0)
        return rows.sort("ccf", "customer_id", descending=[True, False])

    rows = _frozen_rows(f"customers of {pool.pk} with {figure}", pool.reckoning.close, whole)
    return _listing(request, rows, ("why", *_unused_columns(pool)))


def changes_listing(request: HttpRequest, before: Imbalance | None, pool: Imbalance) -> Listing:
    """The customers whose figures a true-up changed."""
    changes = partial(posting.changed_customers, before, pool)
    rows = _frozen_rows(f"changes from {before and before.pk} to {pool.pk}", pool.reckoning.close, changes)
    return _listing(request, rows, _unused_columns(pool))


def _unused_columns(pool: Imbalance) -> tuple[str, ...]:
    return () if pool.option == FUNCTIONAL_STORAGE else STORAGE_COLUMNS


def _listing(request: HttpRequest, rows: FrameData, left_out: tuple[str, ...]) -> Listing:
    return Listing(
        request,
        "customers",
        CustomerTable,
        rows,
        complete=columns.name_customers,
        exclude=left_out,
        per_page=25,
        empty_text="No customers.",
    )


def _served_link(table: Any, record: dict[str, Any]) -> str | None:
    """The link to a customer's month. One who left after the notice has no part in the close."""
    link = to("customer-month", "imbalance_id", "customer_id")
    return None if record["left"] else link(table, record)


class ExpectedTable(Table):
    account = tables.Column(orderable=False, linkify=_served_link)
    name = columns.customer_name("name", orderable=False)
    expected = columns.Units("Expected, Dth")
    actual = columns.Units("Actual, Dth")
    difference = columns.Units("Difference, Dth")
    weather = columns.Units("Weather")
    membership = columns.Units("Joined or left")
    use = columns.Units("Own use")
    factor = columns.Units("Factor")
    note = tables.Column("Note", default="")

    search = columns.search_frame


def explained(pool: Imbalance) -> tuple[Why, FrameData]:
    """The imbalance's causes, and each customer's part in them."""
    close, causes = pool.reckoning.close, cache(partial(causes_of, pool))
    notes = {"joined": "Joined", "left": "Left", "part_month": "Part month"}

    def whole() -> pl.DataFrame:
        return causes().customers.with_columns(
            imbalance_id=pool.pk,
            note=pl.coalesce(pl.when(name).then(pl.lit(note)) for name, note in notes.items()),
        )

    brief = once(("causes", pool.pk, close.at), lambda: causes().without_customers())
    return Why(brief), _frozen_rows(f"expected of {pool.pk}", close, whole)


def _expected_listing(request: HttpRequest, rows: FrameData) -> Listing:
    return Listing(
        request,
        "expected-and-actual",
        ExpectedTable,
        rows,
        prefix="expected",
        complete=columns.name_customers,
        per_page=10,
        empty_text="No customers.",
    )


def imbalance(request: HttpRequest, pk: int) -> HttpResponseBase:
    pool = _pool(request, pk)
    same_month = Imbalance.objects.filter(flow_month=pool.flow_month, seller=pool.seller, option=pool.option)
    why, expected = explained(pool)
    context = {
        "title": f"Imbalance for {pool.flow_month.name}",
        "crumbs": [] if portal_seller(request) else [("Imbalances", reverse("imbalances"))],
        "pool": pool,
        "why": why,
        "chart": parts_chart("The imbalance by cause", "Dth", {part.label: part.dth for part in why.parts}),
        "expected": _expected_listing(request, expected),
        "steps": posting.imbalance_steps(pool),
        "reckonings": same_month.order_by("id").select_related("reckoning__close").prefetch_related("lines"),
        "listing": customer_listing(request, pool),
    }
    return page(request, "explain/imbalance.html", context)


def unbilled(request: HttpRequest, month: Month) -> HttpResponseBase:
    latest = Reckoning.objects.filter(flow_month=month).order_by("id").last()
    if latest is None:
        raise Http404
    rows = _frozen_rows(f"unbilled of {latest.pk}", latest.close, partial(_unbilled_customers, latest))
    context = {
        "title": f"Missing bills for {month.name}",
        "lead": f"Customers with days that no bill covered at the close of {latest.close.month.name}.",
        "listing": _listing(request, rows, ("why", *STORAGE_COLUMNS)),
    }
    return page(request, "list.html", context)


def _unbilled_customers(reckoning: Reckoning) -> pl.DataFrame:
    pools = frames.read(reckoning.imbalances.all(), "id", "seller_id", "option")
    return (
        detail.scan(reckoning.details.all())
        .filter(pl.col("unbilled_days") > 0)
        .join(pools.lazy(), on=["seller_id", "option"])
        .select("customer_id", "ccf", "unbilled_days", "unbilled", imbalance_id="id")
        .sort("unbilled", "customer_id", descending=True)
        .collect()
    )


def customer_month(request: HttpRequest, pk: int, customer_id: int) -> HttpResponseBase:
    pool, customer = _pool(request, pk), get_object_or_404(Customer, pk=customer_id)
    rows = posting.customers(pool, customer_id=customer_id).to_dicts()
    if not rows:
        raise Http404
    [row], month, as_of = rows, pool.flow_month, pool.reckoning.close.as_of
    context: dict[str, Any] = {
        "title": f"{customer} in {month.name}",
        "crumbs": [(f"Imbalance for {month.name}", address(request, "imbalance", pk))],
        "pool": pool,
        "customer": customer,
        "figures": {**row, **{name: from_units(row[name], GAS) for name in detail.GAS_FIGURES}},
    }
    if row["profile_id"]:  # or else it had left, and is here only for its gas in storage
        seller = portal_seller(request)
        visible_months = visibility.of_customer(seller, customer, {month: pool.option})
        profile = Profile.objects.get(pk=row["profile_id"])
        enrollments = facts.instances(Enrollment, as_of, customer_id=customer_id, from_month__lte=month)
        enrollment = max(enrollments, key=lambda each: each.from_month)
        bills = bills_posted(pool, customer_id)
        context |= {
            "profile": profile,
            "profile_opens": visibility.of_profile(seller, profile) is not None,
            "requirement": getattr(profile, month.column("dth")),
            "enrollment": enrollment,
            "enrolled_by": Change.objects.select_related("upload").get(pk=enrollment.change_id),
            "bills": [(each, visible_months.sees(*each.months)) for each in bills],
            "spread": method(pool.reckoning, SPREAD),
            "heat_shown": [
                each for each in bills if each.heat and visible_months.sees(*each.months, *each.heat.months)
            ],
            "normal_use": getattr(profile, month.column("ccf")),
            "normal_hdd": profile.plan.normal_hdd[month.number],
            "normal_days": Month(COMMON_YEAR, month.number).days,
            "unbilled_hdd": unbilled_hdd(pool, customer_id, bills)
            if pool.reckoning.unbilled_at_weather
            else None,
        }
    return render(request, "explain/customer_month.html", context)


def _pool(request: HttpRequest, pk: int) -> Imbalance:
    return get_object_or_404(
        visible(request, Imbalance.objects.select_related("seller", "reckoning__close")), pk=pk
    )
