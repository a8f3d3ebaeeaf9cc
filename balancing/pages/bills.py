"""One bill, and how it is spread over days and months."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from balancing.explain import posting, visibility
from balancing.explain.bills import bills_posted
from balancing.explain.spread import BillSpread, bill_spread
from balancing.models import Imbalance
from balancing.pages.audience import address, portal_seller, visible
from sellers import facts
from sellers.models import Bill, Change, Customer
from sellers.web.charts import chart, series


def bill(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Shows how a bill is spread, on today's facts."""
    customer = get_object_or_404(Bill.objects.select_related("customer"), pk=pk).customer
    crumbs = [("Customers", reverse("customers")), (str(customer), reverse("customer", args=[customer.pk]))]
    return _page(request, customer, bill_spread(customer.pk, pk, facts.latest_change()), crumbs=crumbs)


def bill_at_close(request: HttpRequest, pk: int, customer_id: int, bill_id: int) -> HttpResponseBase:
    """Shows a bill as a close found it.

    A Seller sees it only if it served the customer in all of its months.
    """
    pool = get_object_or_404(visible(request, Imbalance.objects.select_related("reckoning__close")), pk=pk)
    customer, month = get_object_or_404(Customer, pk=customer_id), pool.flow_month
    if not posting.customers(pool, customer_id=customer_id)["profile_id"].count():
        raise Http404
    visible_months = visibility.of_customer(portal_seller(request), customer, {month: pool.option})
    posted = next((each for each in bills_posted(pool, customer_id) if each.bill.pk == bill_id), None)
    if posted is None or not visible_months.sees(*posted.months):
        raise Http404
    crumbs = [
        (f"Imbalance for {month.name}", address(request, "imbalance", pk)),
        (str(customer), address(request, "customer-month", pk, customer_id)),
    ]
    spread = bill_spread(customer_id, bill_id, pool.reckoning.close.as_of)
    if spread and posted.heat and not visible_months.sees(*posted.heat.months):
        spread = spread.without_summer()
    return _page(request, customer, spread, crumbs=crumbs, pool=pool)


def _page(
    request: HttpRequest, customer: Customer, spread: BillSpread | None, **more: Any
) -> HttpResponseBase:
    if spread is None:
        raise Http404
    context = {
        "title": f"Bill from {spread.bill.start} to {spread.bill.end}",
        "customer": customer,
        "spread": spread,
        "change": Change.objects.select_related("upload").get(pk=spread.bill.change_id),
        "chart": _chart(spread),
    }
    return render(request, "explain/bill.html", context | more)


def _chart(spread: BillSpread) -> dict[str, Any] | None:
    """Each month's days in a colour of their own."""
    if not spread.days:
        months = [month.label for month in spread.months]
        return chart(
            "The bill's gas by month",
            "Ccf",
            months,
            series("Its part", [month.ccf for month in spread.months], "bar"),
        )
    lines = [
        series(
            month.label,
            [day.ccf if day.label.startswith(month.label) else None for day in spread.days],
            "bar",
        )
        for month in spread.months
    ]
    if spread.by_weather:
        lines.append(series("If spread by days", [day.by_days for day in spread.days], "dashed"))
    drawn = chart("The bill's gas on each of its days", "Ccf", [day.label for day in spread.days], *lines)
    return {**(drawn or {}), "in_turn": True}
