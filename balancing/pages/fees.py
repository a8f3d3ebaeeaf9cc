"""Customers' fees."""

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from balancing.explain.bills import bills_seen
from balancing.explain.steps import Step
from balancing.models import Close, CustomerFee
from balancing.models.ledger import FEES
from balancing.pages import columns
from balancing.pages.audience import to
from balancing.rules.fees import BALANCING_FEE, propane_start
from sellers.figures import dollars, gas, price
from sellers.models import Customer
from sellers.month import summer
from sellers.web.tables import Figure, Listing, MonthFilter, Table, page

LEAF = "Leaf 131"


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
    found = get_object_or_404(CustomerFee.objects.select_related("customer"), pk=pk)
    month = found.flow_month
    first = summer(month.plan_year)[0] if found.kind == BALANCING_FEE else propane_start(month)
    seen = bills_seen(found.customer_id, first, month, Close.objects.get(month=found.close_month).as_of)
    counted = first.through(month) if found.kind != BALANCING_FEE else [*first.through(first + 3), month]
    context = {
        "title": str(found),
        "crumbs": [
            ("Customer fees", reverse("fees")),
            (str(found.customer), reverse("customer", args=[found.customer_id])),
        ],
        "fee": found,
        "steps": _steps(found),
        "bills": [each for each in seen if each.months[-1] in counted],
    }
    return render(request, "explain/fee.html", context)


def _steps(fee: CustomerFee) -> list[Step]:
    if fee.rate is None:
        steps = [Step("Amount due", "The fee no longer applies to this customer and month", dollars(0), "")]
    else:
        if fee.kind == BALANCING_FEE:
            excess = f"{gas(fee.used_ccf)} billed − {gas(fee.adsu)} ADSU × {fee.days} days, and not below 0"
            volume, rate = Step("Use above the summer's", excess, gas(fee.due_ccf), "Ccf", LEAF), "As entered"
        else:
            volume = Step(
                "Annual use",
                "Bills with a billing month in the propane period",
                gas(fee.due_ccf),
                "Ccf",
                LEAF,
            )
            rate = "The period's propane cost ÷ Ccf delivered to Service Classifications 1, 2, 5 and 6"
        product = f"{gas(fee.due_ccf)} × {price(fee.rate)}, to the cent"
        steps = [
            volume,
            Step("Rate", rate, price(fee.rate), "per Ccf", LEAF),
            Step("Amount due", product, dollars(fee.due_amount), "", result=True),
        ]
    if fee.close_month != fee.flow_month:
        before = f"{dollars(fee.due_amount)} due, less {dollars(fee.due_amount - fee.amount)} posted before"
        steps.append(Step("This true-up", before, dollars(fee.amount), "", result=True))
    return steps
