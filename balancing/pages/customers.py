"""Finding a customer, and everything about one."""

from decimal import Decimal
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import OuterRef, Subquery
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone

from balancing.accounts.customer import monthly_use, profile_in_force, profiles_of
from balancing.pages import columns
from balancing.pages.audience import to
from balancing.pages.fees import FeeTable, fees_of
from sellers import enrolling
from sellers.exact import r4
from sellers.models import Customer, Enrollment, Profile, RateClass
from sellers.month import Month
from sellers.tariff import Tariff
from sellers.terms import SALES
from sellers.web.charts import chart, series
from sellers.web.tables import WRAPPED, Figure, Listing, Table, page

MONTHS_CHARTED = 24


class CustomerTable(Table):
    account = tables.Column(linkify=to("customer", "pk"))
    name = columns.customer_name("name")
    rate_class = tables.Column("Rate class", "rate_class__code")
    seller_code = tables.Column("Seller now", orderable=False, default="None")
    opened_on = tables.Column("Opened on")
    closed_on = tables.Column("Closed on")


class CustomerFilter(django_filters.FilterSet):
    q = columns.customer_filter("")
    rate_class = django_filters.ModelChoiceFilter(
        label="Rate class", queryset=RateClass.objects.all(), to_field_name="code", empty_label="All"
    )


def customers(request: HttpRequest) -> HttpResponseBase:
    text = request.GET.get("q", "").strip().replace("\0", "")
    if text and len(request.GET) == 1 and (exact := Customer.objects.filter(account=text).first()):
        return redirect("customer", exact.pk)
    now = enrolling.in_force(Month.of(timezone.localdate())).filter(customer=OuterRef("pk"))
    rows = Customer.objects.select_related("rate_class").annotate(
        seller_code=Subquery(now.values("seller__code")[:1])
    )
    listing = Listing(request, "customers", CustomerTable, rows.order_by("account"), CustomerFilter)
    return page(request, "list.html", {"title": "Customers", "listing": listing})


class Source(tables.Column):
    def __init__(self) -> None:
        super().__init__("Source", "change", orderable=False, attrs=WRAPPED)

    def render(self, value: Any, record: Any) -> str:
        context = {"change": value, "fact": record, "part_label": "Meter", "in_office": True}
        return render_to_string("parts/made_of.html", context)

    def value(self, value: Any, record: Any) -> str:
        source = f"{value.upload.name}, row {record.row}" if value.upload else value.by
        return "; ".join([source, *map(str, record.part_list)])


class BillTable(Table):
    start = tables.Column(linkify=("admin:sellers_bill_change", [tables.A("pk")]))
    end = tables.Column("End (not included)")
    ccf = Figure("Ccf")
    source = Source()
    spread = tables.Column(
        "By month", "pk", linkify=("bill", [tables.A("pk")]), orderable=False, exclude_from_export=True
    )

    def render_spread(self) -> str:
        return "How it is spread"


def customer(request: HttpRequest, pk: int) -> HttpResponseBase:
    found, tariff = get_object_or_404(Customer.objects.select_related("rate_class"), pk=pk), Tariff()
    profiles = profiles_of(found)
    enrollments = found.enrollments.select_related("seller", "change__upload").order_by("-from_month")
    bills = found.bills.select_related("change__upload").order_by("-start")
    context = {
        "title": str(found),
        "crumbs": [("Customers", reverse("customers"))],
        "customer": found,
        "enrollments": [(each, option_name(each, tariff)) for each in enrollments],
        "profiles": profiles,
        "chart": _chart(found, profiles),
        "bills": Listing(
            request,
            "bills",
            BillTable,
            bills,
            prefix="bills",
            per_page=12,
            empty_text="No bills are on file.",
        ),
        "fees": Listing(
            request,
            "fees",
            FeeTable,
            fees_of(found),
            prefix="fees",
            per_page=12,
            exclude=["account"],
            empty_text="No fees have been posted.",
        ),
    }
    return page(request, "customers/customer.html", context)


def option_name(enrollment: Enrollment, tariff: Tariff) -> str:
    if enrollment.option == SALES:
        return enrollment.get_option_display()
    return tariff.option_name(enrollment.option, enrollment.from_month)


def _chart(of: Customer, profiles: list[Profile]) -> dict[str, Any] | None:
    latest = of.bills.order_by("start").last()
    if latest is None:
        return None
    last = Month.of(latest.end) + 2
    months = (last - MONTHS_CHARTED + 1).through(last)
    used = monthly_use(of, months)

    def normal(month: Month) -> Decimal | None:
        return getattr(profile_in_force(profiles, month), month.column("ccf"), None)

    return chart(
        "Billed use by month, against the profile",
        "Ccf a day",
        months,
        series(
            "Billed",
            [r4(used[month][0] / used[month][1]) if month in used else None for month in months],
            "bar",
        ),
        series("Profile (normal weather)", map(normal, months)),
    )
