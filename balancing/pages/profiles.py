"""A plan year's profiles and storage plans, and how each was worked out."""

from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import Exists, OuterRef
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, render

from balancing.explain import profile as explain
from balancing.explain import visibility
from balancing.explain.bills import bills_seen
from balancing.pages import columns
from balancing.pages.audience import address, portal_seller, to
from balancing.pages.plans import year_frame
from balancing.runs.answers import books_state, once
from sellers.models import Plan, Profile
from sellers.month import Month
from sellers.web.tables import Figure, Listing, Table, page
from sellers.web.totals import add_up
from storage.models import StoragePlan


class ProfileTable(Table):
    account = tables.Column("Account", "customer__account", linkify=to("profile", "pk"))
    name = columns.customer_name()
    from_month = tables.Column("From")
    basis = tables.Column()
    adsu = columns.rate("ADSU, Ccf a day")
    heat_factor = columns.rate("Ccf per HDD")
    ccf_07 = columns.rate("July, Ccf a day")
    ccf_01 = columns.rate("January, Ccf a day")


class ProfileFilter(django_filters.FilterSet):
    q = columns.customer_filter()
    basis = django_filters.ChoiceFilter(
        label="Basis", choices=Profile._meta.get_field("basis").choices, empty_label="All"
    )


def _versions(year: int) -> list[int]:
    """The ids of a year's plans.

    With the plans named, and the rows in the order of their index, earlier years are not walked past.
    """
    return list(Plan.objects.standing().filter(year=year).values_list("id", flat=True))


def profiles(request: HttpRequest, year: int) -> HttpResponseBase:
    context = year_frame(year)
    rows = Profile.objects.filter(plan__in=_versions(year)).select_related("customer")
    rows = rows.order_by("plan_id", "customer_id", "id")
    context["lead"] = (
        "A recalculated profile has a row for each version. All twelve months are under Reports."
    )
    return page(
        request,
        "office/plan_list.html",
        {**context, "listing": Listing(request, f"profiles {year}", ProfileTable, rows, ProfileFilter)},
    )


class StoragePlanTable(Table):
    account = tables.Column("Account", "profile__customer__account", linkify=to("profile", "pk"))
    adsu = columns.rate("ADSU, Ccf a day", accessor="profile__adsu")
    ablu = Figure("ABLU, Ccf")
    ahlr = Figure("AHLR, Ccf")
    pdhlr = Figure("PDHLR, Ccf a day")
    tcr = Figure("TCR, Dth a day")
    pipeline_capacity = Figure("Pipeline")
    storage_capacity = Figure("Storage")
    peaking_capacity = Figure("Peak shaving")
    fasc = Figure("FASC, Dth")

    total_label = "Total of the latest versions"

    def counted(self, rows: Any) -> Any:
        later = rows.filter(profile__customer=OuterRef("profile__customer"), pk__gt=OuterRef("pk"))
        return rows.exclude(Exists(later))


class StoragePlanFilter(django_filters.FilterSet):
    q = columns.customer_filter("profile__customer__")


def storage_plans(request: HttpRequest, year: int) -> HttpResponseBase:
    context = year_frame(year)
    rows = (
        StoragePlan.objects.filter(profile__plan__in=_versions(year))
        .select_related("profile__customer")
        .order_by("profile__plan_id", "profile__customer_id", "pk")
    )
    context["lead"] = (
        "Follow an account for its inventory schedule and DCQs. Every customer's are under Reports."
    )
    listing = Listing(
        request, f"storage plans {year}", StoragePlanTable, rows, StoragePlanFilter, summed_from=_year_sums
    )
    return page(request, "office/plan_list.html", {**context, "listing": listing})


def _year_sums(listing: Listing) -> Any:
    """The totals of a year's profiles. Without a search, they hold until the next notice or close."""
    rows = listing.table.counted(listing.rows)
    if listing.is_filtered:
        return rows
    return once((listing.name, books_state()), lambda: [add_up(rows, listing.summed).by_field])


def profile(request: HttpRequest, pk: int) -> HttpResponseBase:
    profile = get_object_or_404(
        Profile.objects.select_related("customer", "plan", "wbs_allocation", "storage_plan"), pk=pk
    )
    visible_months = visibility.of_profile(portal_seller(request), profile)
    if visible_months is None:
        raise Http404
    year = profile.plan.year
    allocation, storage_plan = explain.option_plans(profile, visible_months)
    bills = bills_seen(profile.customer_id, Month(year - 2, 4), Month(year, 3), profile.as_of)
    context = {
        "title": f"Profile for plan year {year}",
        "crumbs": [(str(profile.customer), address(request, "customer", profile.customer_id))],
        "profile": profile,
        "allocation": allocation,
        "storage_plan": storage_plan,
        "steps": explain.profile_steps(profile, visible_months),
        "months": explain.profile_months(profile, visible_months),
        "option_steps": explain.option_steps(profile, visible_months),
        "bills": [each for each in bills if visible_months.sees(*each.months)],
    }
    return render(request, "explain/profile.html", context)
