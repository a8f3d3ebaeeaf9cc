"""A month's rates on one form, and its daily prices."""

from collections import defaultdict
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.utils import timezone

from balancing import books
from balancing.closing import prices
from balancing.models import IndexPoint, Price
from balancing.rules import cashout
from sellers import facts
from sellers.access import Role, has_role
from sellers.db.fields import FigureFormField
from sellers.db.lock import writing
from sellers.exact import RATE
from sellers.facts.editing import as_frame
from sellers.models import Rate
from sellers.month import Month
from sellers.tariff import Tariff
from sellers.terms import RATES
from sellers.web.charts import chart, series
from sellers.web.forms import refusals_on
from sellers.web.tables import WRAPPED, Figure, Listing, Table, page

SUSPECT_FACTOR = 5


class RatesForm(forms.Form):
    """It remembers what it showed, so saving touches only what was edited, whatever was loaded meanwhile."""

    def __init__(self, data: Any, month: Month, editable: bool) -> None:
        super().__init__(
            data, initial=dict(Rate.objects.filter(from_month=month).values_list("name", "value"))
        )
        self.month = month
        for name, kind in RATES.items():
            self.fields[name] = FigureFormField(
                label=kind.label,
                required=False,
                disabled=not editable,
                min_value=kind.least,
                max_value=kind.most,
                decimal_places=RATE,
                show_hidden_initial=True,
                widget=forms.TextInput({"inputmode": "decimal", "size": 10, "class": "num"}),
            )

    def save(self, by: str) -> None:
        edited = [
            Rate(name=name, from_month=self.month, value=self.cleaned_data[name])
            for name in self.changed_data
        ]
        given, cleared = (
            [rate for rate in edited if (rate.value is None) == blank] for blank in (False, True)
        )
        with writing():
            facts.record(facts.compare(Rate, as_frame(Rate, given), as_frame(Rate, cleared)), by=by)


class PriceTable(Table):
    date = tables.Column("Flow date")
    point = tables.Column(attrs=WRAPPED)
    midpoint = Figure("Midpoint, $ per Dth", linkify=("admin:balancing_price_change", [tables.A("pk")]))


def current(request: HttpRequest) -> HttpResponseBase:
    return redirect("rates", books.next_close_month() or Month.of(timezone.localdate()))


def rates(request: HttpRequest, month: Month) -> HttpResponseBase:
    form, tariff = RatesForm(request.POST or None, month, has_role(request.user, Role.CLERK)), Tariff()
    before = {name: tariff.rate(name, month - 1) for name in RATES}
    if form.is_valid():
        with refusals_on(form):
            form.save(request.user.get_username())
            _say_saved(request, form, before)
            return redirect("rates", month)
    highs = prices.daily_highs(month, tariff.as_of)
    rate = cashout.rate_from(highs, tariff.rate("wacot", month), tariff.rate("fuel_loss", month))
    midpoints = Price.objects.filter(
        date__gte=month.start, date__lt=month.end, point__in=IndexPoint.objects.values("point")
    )
    context = {
        "title": f"Rates and prices for {month.name}",
        "month": month,
        "earlier": month - 1,
        "later": month + 1,
        "form": form,
        "rows": [(form[name], kind, before[name]) for name, kind in RATES.items()],
        "is_closed": month in books.closed_months(),
        "rate": rate,
        "gaps": cashout.gaps(month, highs) if highs else [],
        "chart": _chart(month, list(midpoints), rate) if highs else None,
        "listing": Listing(
            request,
            f"prices {month}",
            PriceTable,
            midpoints.order_by("date", "point"),
            per_page=12,
            empty_text="No prices are on file for this month.",
        ),
    }
    return page(request, "office/rates.html", context)


def _say_saved(request: HttpRequest, form: RatesForm, before: dict[str, Decimal | None]) -> None:
    messages.success(request, "The rates are saved." if form.changed_data else "Nothing was changed.")
    for name in form.changed_data:
        old, new = before[name], form.cleaned_data[name]
        if old and new and max(abs(old / new), abs(new / old)) >= SUSPECT_FACTOR:
            messages.warning(
                request, f"{RATES[name].label} is far from last month's. Check its decimal point."
            )


def _chart(month: Month, midpoints: list[Price], rate: cashout.CashoutRate | None) -> dict[str, Any] | None:
    days = [month.start + timedelta(offset) for offset in range(month.days)]
    points: dict[str, dict[date, Decimal]] = defaultdict(dict)
    for each in midpoints:
        points[each.point][each.date] = each.midpoint
    lines = [series(point, map(found.get, days)) for point, found in sorted(points.items())]
    if rate:
        lines += [
            series("Index", [rate.index] * len(days), "dashed"),
            series("Cash-out rate", [rate.rate] * len(days), "dashed"),
        ]
    return chart(
        "Daily midpoints, with the index and the cash-out rate",
        "$ per Dth",
        [day.day for day in days],
        *lines,
    )
