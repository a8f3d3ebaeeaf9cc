"""A Seller's customers. It sees each one only in the months that it served."""

from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404

from balancing import books
from balancing.accounts.customer import monthly_use, profile_in_force, profiles_of
from balancing.explain import visibility
from balancing.models import Member, PoolNotice
from balancing.pages import columns
from balancing.pages.audience import address, portal_seller, to, visible
from balancing.pages.customer_list import portal_tabs
from balancing.pages.customers import option_name
from sellers import enrolling
from sellers.models import Customer, Enrollment
from sellers.tariff import Tariff
from sellers.web.filters import Months
from sellers.web.tables import Figure, Listing, Table, page


class PeriodTable(Table):
    account = tables.Column("Account", "customer__account", linkify=to("customer", "customer_id"))
    name = columns.customer_name()
    option = columns.option()
    from_month = tables.Column("Served from")
    last_month = tables.Column("Through", orderable=False, default="Continuing")


class PeriodFilter(django_filters.FilterSet):
    q = columns.customer_filter()
    option = columns.option_filter()


class MonthTable(Table):
    month = tables.Column()
    ccf = Figure("Billed so far, Ccf")
    days = Figure("Days billed", 0)
    requirement = columns.rate("Planned, Dth a day", linkify=lambda record: record.get("link"))

    period = Months("month")


def _listing(request: HttpRequest, rows: QuerySet[Enrollment], *filters: Any, **options: Any) -> Listing:
    tariff = Tariff()

    def complete(periods: list[Any]) -> None:
        for each in periods:
            each.option_name, each.last_month = option_name(each, tariff), enrolling.last_month(each)

    rows = visible(request, rows).select_related("customer").order_by("customer_id", "from_month")
    return Listing(request, "customers", PeriodTable, rows, *filters, complete=complete, **options)


def customers(request: HttpRequest) -> HttpResponseBase:
    listing = _listing(request, enrolling.service_periods(), PeriodFilter)
    return page(
        request,
        "list.html",
        {
            "title": "Customers",
            "lead": "Each period in which you serve or served a customer.",
            "listing": listing,
            "tabs": portal_tabs(request),
        },
    )


def customer(request: HttpRequest, pk: int) -> HttpResponseBase:
    customer = get_object_or_404(Customer, pk=pk)
    periods = enrolling.service_periods().filter(customer=customer)
    noticed = Member.objects.filter(
        pool__in=visible(request, PoolNotice.objects.standing()), customer=customer
    )
    if not (visible(request, periods).exists() or noticed.exists()):
        raise Http404
    rows = _months(request, customer)
    context = {
        "title": str(customer),
        "crumbs": [("Customers", address(request, "customers"))],
        "periods": _listing(request, periods, prefix="periods", exclude=["account", "name"]),
        "listing": Listing(
            request, "months", MonthTable, rows, empty_text="No month of your service has a notice yet."
        ),
    }
    return page(request, "portal/customer.html", context)


def _months(request: HttpRequest, of: Customer) -> list[dict[str, Any]]:
    """The months with a notice in which the Seller served the customer, newest first."""
    first, until = books.first_month(), books.next_notice_month()
    if first is None or until is None:
        return []
    visible_months = visibility.of_customer(portal_seller(request), of)
    months = [month for month in first.through(until - 1) if visible_months.sees(month)]
    used, profiles = monthly_use(of, months), profiles_of(of)
    rows = []
    for month in reversed(months):
        ccf, days = used.get(month, (None, 0))
        row: dict[str, Any] = {"month": month, "ccf": ccf, "days": days}
        if profile := profile_in_force(profiles, month):
            row["requirement"] = getattr(profile, month.column("dth"))
            row["link"] = address(request, "profile", profile.pk)
        rows.append(row)
    return rows
