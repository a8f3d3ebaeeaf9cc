"""The outlook for months that are not final, and what-ifs on past years."""

import django_tables2 as tables
from django import forms
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.utils import timezone

from balancing import books
from balancing.forecasts.outlook import outlook as estimates
from balancing.forecasts.whatif import Figures
from balancing.forecasts.whatif import what_if as replay
from balancing.pages import columns
from balancing.pages.sellers import seller_frame
from balancing.runs.answers import cached_result
from sellers.db.fields import FigureFormField
from sellers.exact import RATE
from sellers.models import Seller
from sellers.terms import METHODS
from sellers.web.filters import Months
from sellers.web.tables import Figure, Listing, Table, Total, page


class OutlookTable(Table):
    month = tables.Column()
    seller = columns.seller()
    option = tables.Column("Option", "option_name")
    method = tables.Column()
    days_of_weather = Figure("Days of actual weather", 0, total=Total.NONE)
    billed = Figure("Billed so far, Dth", 0)
    unbilled = Figure("Still to bill, about, Dth", 0)
    dth = Figure("Likely imbalance, Dth", 0)
    rate = columns.rate("Rate so far, $ per Dth")
    value = Figure("Likely value, $", 0, total=Total.IF_ALL_KNOWN)

    period = Months("month")
    choices = {"seller__code": "Seller", "option_name": "Option", "method": "Method"}


def outlook(request: HttpRequest) -> HttpResponseBase:
    pool_estimates, sellers = (
        cached_result(estimates, today=str(timezone.localdate())),
        Seller.objects.in_bulk(),
    )
    rows = [
        {
            **vars(each),
            "seller": sellers[each.pool.seller_id],
            "method": METHODS[each.method],
            # Whole units: the decimals of an estimate would claim too much.
            **{
                name: None if getattr(each, name) is None else round(getattr(each, name))
                for name in ("billed", "unbilled", "dth", "value")
            },
        }
        for each in pool_estimates or []
    ]
    listing = Listing(
        request,
        "outlook (estimate)",
        OutlookTable,
        rows,
        empty_text="No month with a notice is running or partly unbilled.",
    )
    return page(
        request,
        "office/outlook.html",
        {"title": "Outlook", "listing": listing, "waiting": pool_estimates is None},
    )


class WhatIfForm(forms.Form):
    plan_year = forms.TypedChoiceField(coerce=int)
    method = forms.ChoiceField(choices={"": "As it was", **METHODS}, required=False)
    storage_share = FigureFormField(
        label="Storage share (a fraction; blank for as it was)",
        min_value=0,
        max_value=1,
        decimal_places=RATE,
        required=False,
    )


def what_if(request: HttpRequest, pk: int) -> HttpResponseBase:
    context = seller_frame(request, pk)
    form = WhatIfForm(request.GET or None)
    years = sorted({month.plan_year for month in books.closed_months()}, reverse=True)
    form.fields["plan_year"].choices = [(year, year) for year in years]  # type: ignore[attr-defined]
    context |= {"form": form, "has_history": bool(years)}
    if form.is_valid():
        given = form.cleaned_data
        share = "" if given["storage_share"] is None else str(given["storage_share"])
        comparison = cached_result(
            replay, seller_id=pk, plan_year=given["plan_year"], method=given["method"], storage_share=share
        )
        context |= {"waiting": comparison is None, "comparison": comparison}
        if comparison:
            context["rows"] = [
                (month, comparison.actual[month], comparison.what_if[month]) for month in comparison.actual
            ]
            context["totals"] = totals = [
                Figures.of_year(each) for each in (comparison.actual, comparison.what_if)
            ]
            context["balances"] = [comparison.brought_in + each.carried for each in totals]
            context["difference"] = totals[1].amount - totals[0].amount
            context["more_gas"] = totals[1].delivered - totals[0].delivered
    return render(request, "sellers/what_if.html", context)
