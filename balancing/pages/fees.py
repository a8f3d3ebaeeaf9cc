"""Customers' fees."""

from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from balancing import fee_totals
from balancing.explain.fees import fee_bills, fee_reason, fee_steps
from balancing.models import CustomerFee
from balancing.pages import columns
from balancing.pages.audience import to
from balancing.rules.ledger import FEES
from sellers.models import Customer
from sellers.web.filters import Months
from sellers.web.tables import Figure, Listing, MonthFilter, Table, page


class FeeTable(Table):
    close_month = tables.Column("Close")
    flow_month = tables.Column("Flow month")
    account = tables.Column("Account", "customer__account", linkify=to("customer", "customer_id"))
    kind = tables.Column("Fee", linkify=to("fee", "pk"))
    ccf = Figure("Ccf")
    rate = columns.rate("Rate, $ per Ccf")
    amount = columns.amount()
    owes = columns.WhoOwes(party="Customer")

    period = Months("close_month", "From close")


def _of_kind(rows: QuerySet[CustomerFee], name: str, kind: str) -> QuerySet[CustomerFee]:
    """The fees of one kind. With its closes named, the index passes over those that have no such fee."""
    closes = {each.close_month for each in fee_totals.stored() if each.kind == kind}
    return rows.filter(kind=kind, close_month__in=closes)


class FeeFilter(django_filters.FilterSet):
    flow_month = MonthFilter(label="Flow month", method=lambda rows, name, month: rows.for_months([month]))
    kind = django_filters.ChoiceFilter(
        label="Fee", choices=list(FEES.items()), empty_label="All", method=_of_kind
    )
    account = django_filters.CharFilter(
        label="Account", method=lambda rows, name, text: rows.for_months().filter(customer__account=text)
    )


def fees_of(customer: Customer) -> QuerySet[CustomerFee]:
    return CustomerFee.objects.for_months().filter(customer=customer).order_by("-id")


def fees(request: HttpRequest) -> HttpResponseBase:
    # In the order of the one index, so that any close's first page is found at once.
    rows = CustomerFee.objects.select_related("customer").order_by(
        "-close_month", "-flow_month", "-customer_id", "-kind", "-batch"
    )
    context = {
        "title": "Customer fees",
        "lead": (
            "Owed by customers, not Sellers. "
            "Hand each close's fees to the billing system from the close's page."
        ),
        "buttons": [("Reports", reverse("reports"))],
        "listing": Listing(request, "customer fees", FeeTable, rows, FeeFilter, summed_from=_stored_totals),
    }
    return page(request, "list.html", context)


def _stored_totals(listing: Listing) -> Any:
    """What the footer adds up: the totals stored with each close.

    Only one account's fees are few enough to add up.
    """
    asked, span = listing.asked, listing.table_filter.span
    if "account" in asked:
        return listing.rows
    return [
        each
        for each in (fee_totals.stored(month__range=span) if span else fee_totals.stored())
        if asked.get("kind", each.kind) == each.kind
        and asked.get("flow_month", each.flow_month) == each.flow_month
    ]


def fee(request: HttpRequest, pk: int) -> HttpResponseBase:
    posted = get_object_or_404(CustomerFee.objects.select_related("customer"), pk=pk)
    context = {
        "title": str(posted),
        "crumbs": [
            ("Customer fees", reverse("fees")),
            (str(posted.customer), reverse("customer", args=[posted.customer_id])),
        ],
        "fee": posted,
        "what_changed": fee_reason(posted),
        "steps": fee_steps(posted),
        "bills": fee_bills(posted),
    }
    return render(request, "explain/fee.html", context)
