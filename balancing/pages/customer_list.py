"""One Seller's customers in a month, with who joined and left. It never says from or to whom."""

from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone

from balancing.pages import columns
from balancing.pages.audience import address, portal_seller, to
from balancing.pages.sellers import seller_frame
from sellers import enrolling
from sellers.models import Retirement
from sellers.month import Month
from sellers.tariff import Tariff
from sellers.web.tables import Listing, MonthFilter, Table, page


class ListTable(Table):
    month = tables.Column(orderable=False)
    account = tables.Column("Account", "customer__account", linkify=to("customer", "customer_id"))
    name = columns.customer_name()
    option = columns.option()
    status = tables.Column("Status", "status_name", orderable=False)
    from_month = tables.Column("Enrolled from")


class ListFilter(django_filters.FilterSet):
    month = MonthFilter(label="Month", required=True)
    status = django_filters.ChoiceFilter(
        label="Status", choices=list(enrolling.STATUSES.items()), empty_label="All"
    )
    option = columns.option_filter()
    q = columns.customer_filter()

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        given = dict(self.form.cleaned_data)
        queryset = enrolling.customer_list(given.pop("month"), queryset)
        for name, value in given.items():
            queryset = self.filters[name].filter(queryset, value)
        return queryset


def portal_tabs(request: HttpRequest) -> list[tuple[str, str]]:
    tabs = {"customers": "Periods of service", "customer-list": "By month, with who joined and left"}
    return [(label, address(request, name)) for name, label in tabs.items()]


def customer_list(request: HttpRequest, pk: int | None = None) -> HttpResponseBase:
    context = seller_frame(request, pk, "Customers")
    seller, tariff = context["seller"], Tariff()
    if not request.GET.get("month"):
        retired = Retirement.objects.filter(seller=seller).values_list("from_month", flat=True)
        request.GET = query = request.GET.copy()  # type: ignore[assignment]
        query["month"] = str(min([Month.of(timezone.localdate()), *retired]))

    def complete(rows: list[Any]) -> None:
        for each in rows:
            each.month = listing.filters.form.cleaned_data["month"]  # type: ignore[union-attr]
            each.option_name = tariff.option_name(each.option, each.month)
            each.status_name = enrolling.STATUSES[each.status]

    served = seller.enrollments.select_related("customer").order_by("customer_id")
    listing = Listing(request, "customer list", ListTable, served, ListFilter, complete=complete)
    context |= {
        "lead": "Everyone served in the month, and those who left as it began, by today's enrollments.",
        "listing": listing,
    }
    if portal_seller(request):
        context["tabs"] = portal_tabs(request)
    return page(request, "list.html", context)
