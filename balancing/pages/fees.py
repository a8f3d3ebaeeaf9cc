"""Customers' fees."""

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from balancing.explain.fees import fee_bills, fee_steps
from balancing.models import CustomerFee
from balancing.pages import columns
from balancing.pages.audience import to
from balancing.rules.ledger import FEES
from sellers.models import Customer
from sellers.web.tables import Figure, Listing, MonthFilter, Table, page


class FeeTable(Table):
    close_month = tables.Column("Close")
    flow_month = tables.Column("Flow month")
    account = tables.Column("Account", "customer__account", linkify=to("customer", "customer_id"))
    kind = tables.Column("Fee", linkify=to("fee", "pk"))
    ccf = Figure("Ccf")
    rate = Figure("Rate, $ per Ccf")
    amount = columns.amount()
    owes = columns.WhoOwes(party="Customer")


class FeeFilter(django_filters.FilterSet):
    close_month = MonthFilter(label="Close month")
    flow_month = MonthFilter(label="Flow month", method=lambda rows, name, month: rows.for_months([month]))
    kind = django_filters.ChoiceFilter(label="Fee", choices=list(FEES.items()), empty_label="All")
    account = django_filters.CharFilter(
        label="Account", method=lambda rows, name, text: rows.for_months().filter(customer__account=text)
    )


def fees_of(customer: Customer) -> QuerySet[CustomerFee]:
    return CustomerFee.objects.for_months().filter(customer=customer).order_by("-id")


def fees(request: HttpRequest) -> HttpResponseBase:
    rows = CustomerFee.objects.select_related("customer").order_by("-id")
    context = {
        "title": "Customer fees",
        "lead": (
            "Owed by customers, not Sellers. "
            "Hand each close's fees to the billing system with the customer-fees report."
        ),
        "buttons": [("Reports", reverse("reports"))],
        "listing": Listing(request, "customer fees", FeeTable, rows, FeeFilter),
    }
    return page(request, "list.html", context)


def fee(request: HttpRequest, pk: int) -> HttpResponseBase:
    posted = get_object_or_404(CustomerFee.objects.select_related("customer"), pk=pk)
    context = {
        "title": str(posted),
        "crumbs": [
            ("Customer fees", reverse("fees")),
            (str(posted.customer), reverse("customer", args=[posted.customer_id])),
        ],
        "fee": posted,
        "steps": fee_steps(posted),
        "bills": fee_bills(posted),
    }
    return render(request, "explain/fee.html", context)
