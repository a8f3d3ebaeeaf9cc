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
from sellers.access import Role, has_role
from sellers.exact import r4
from sellers.models import Customer, Enrollment, Profile, RateClass
from sellers.month import Month
from sellers.tariff import Tariff
from sellers.terms import SALES
from sellers.web.charts import chart, series
from sellers.web.filters import Ends
from sellers.web.tables import WRAPPED, Figure, Listing, MonthFilter, Table, page, seller_filter

MONTHS_CHARTED = 24


class CustomerTable(Table):
    account = tables.Column(linkify=to("customer", "pk"))
    name = columns.customer_name("name")
    rate_class = tables.Column("Rate class", "rate_class__code")
    seller_code = tables.Column("Seller now", orderable=False, default="None")
    opened_on = tables.Column("Opened on")
    closed_on = tables.Column("Closed on")


class ServedTable(Table):
    account = tables.Column("Account", "customer__account", linkify=to("customer", "customer_id"))
    name = columns.customer_name()
    rate_class = tables.Column("Rate class", "customer__rate_class__code")
    seller = columns.seller()
    option = columns.option()
    from_month = tables.Column("Enrolled from")
    last_month = tables.Column("Through", orderable=False, default="Continuing")


def _rate_class_filter(field: str) -> django_filters.Filter:
    return django_filters.ModelChoiceFilter(
        field, label="Rate class", queryset=RateClass.objects.all(), to_field_name="code", empty_label="All"
    )


class CustomerFilter(django_filters.FilterSet):
    """Filters customers. Once a Seller, option or month is given, `ServedFilter` takes over."""

    q = columns.customer_filter("")
    rate_class = _rate_class_filter("rate_class")
    seller = seller_filter()
    option = columns.option_filter()
    month = MonthFilter(label="Served in", method=lambda rows, name, month: rows)  # the view applies it


class ServedFilter(CustomerFilter):
    """Filters enrollments, whose indexes find a page without a pass over the customers."""

    q = columns.customer_filter()
    rate_class = _rate_class_filter("customer__rate_class")


def customers(request: HttpRequest) -> HttpResponseBase:
    text = request.GET.get("q", "").strip().replace("\0", "")
    if text and len(request.GET) == 1 and (exact := Customer.objects.filter(account=text).first()):
        return redirect("customer", exact.pk)
    is_by_service = any(request.GET.get(name) for name in ("seller", "option", "month"))
    context = {"title": "Customers", **(_served(request) if is_by_service else _everyone(request))}
    if has_role(request.user, Role.CLERK):
        context["buttons"] = [("Add a customer", reverse("add-customer"))]
    return page(request, "list.html", context)


def _served(request: HttpRequest) -> dict[str, Any]:
    form, tariff = ServedFilter(request.GET, Enrollment.objects.none()).form, Tariff()
    month = (form.is_valid() and form.cleaned_data["month"]) or Month.of(timezone.localdate())

    def complete(periods: list[Any]) -> None:
        for each in periods:
            each.option_name = tariff.option_name(each.option, month)
            each.last_month = enrolling.last_month(each)

    rows = enrolling.in_force(month).select_related("customer__rate_class", "seller").order_by("customer_id")
    return {
        "lead": f"Those with a Seller in {month.name}, by today's enrollments." if form.is_valid() else "",
        "listing": Listing(request, "customers", ServedTable, rows, ServedFilter, complete=complete),
    }


def _everyone(request: HttpRequest) -> dict[str, Any]:
    now = enrolling.in_force(Month.of(timezone.localdate())).filter(customer=OuterRef("pk"))
    rows = Customer.objects.select_related("rate_class").annotate(
        seller_code=Subquery(now.values("seller__code")[:1])
    )
    return {"listing": Listing(request, "customers", CustomerTable, rows.order_by("account"), CustomerFilter)}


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

    period = Ends("end", "From billing month")
    spread = tables.Column(
        "By month", "pk", linkify=("bill", [tables.A("pk")]), orderable=False, exclude_from_export=True
    )

    def render_spread(self) -> str:
        return "How it is spread"


def customer(request: HttpRequest, pk: int) -> HttpResponseBase:
    customer, tariff = get_object_or_404(Customer.objects.select_related("rate_class"), pk=pk), Tariff()
    profiles = profiles_of(customer)
    enrollments = customer.enrollments.select_related("seller", "change__upload").order_by("-from_month")
    bills = customer.bills.select_related("change__upload").order_by("-start")
    context = {
        "title": str(customer),
        "crumbs": [("Customers", reverse("customers"))],
        "customer": customer,
        "enrollments": [(each, option_name(each, tariff)) for each in enrollments],
        "profiles": profiles,
        "chart": _chart(customer, profiles),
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
            fees_of(customer),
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
