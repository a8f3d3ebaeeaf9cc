"""A month's rates on one form, and its daily prices."""

from collections import defaultdict
from dataclasses import dataclass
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
from balancing.closing.needed_rates import needed_rates
from balancing.drafts.scope import CLOSE, NOTICE
from balancing.explain.month_prices import month_prices
from balancing.models import Price
from balancing.pages import columns
from balancing.rules import cashout
from balancing.runs.previews import preview
from sellers.access import Role, has_role
from sellers.db.fields import FigureFormField
from sellers.exact import RATE
from sellers.figures import listed
from sellers.month import Month
from sellers.rates import difference, enter, entered
from sellers.tariff import Tariff
from sellers.terms import CONVERSION_FACTOR, RATES, RateKind
from sellers.web.charts import chart, series
from sellers.web.confirming import ask_before_rebilling, ask_if_doubted
from sellers.web.forms import refusals_on
from sellers.web.tables import WRAPPED, Listing, Table, page


class RatesForm(forms.Form):
    """A month's rates.

    It remembers what it showed, so saving touches only what was edited, whatever was loaded meanwhile.
    """

    def __init__(self, data: Any, month: Month, editable: bool) -> None:
        super().__init__(data, initial=entered(month))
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
                widget=forms.TextInput({"size": 10, "class": "num"}),
            )

    def clean(self) -> None:
        if not self.errors:
            ask_if_doubted(self, difference(self.month, self.edits))
        if CONVERSION_FACTOR in self.changed_data and not self.errors:
            ask_before_rebilling(self, self.month, self.cleaned_data[CONVERSION_FACTOR])

    @property
    def edits(self) -> dict[str, Decimal | None]:
        return {name: self.cleaned_data[name] for name in self.changed_data}


@dataclass(frozen=True)
class Box:
    field: forms.BoundField
    kind: RateKind
    last_month: Decimal | None
    is_needed: bool
    is_entered: bool

    @property
    def is_in_view(self) -> bool:
        return self.is_needed or self.is_entered or bool(self.field.value())


class PriceTable(Table):
    date = tables.Column("Flow date")
    point = tables.Column(attrs=WRAPPED)
    midpoint = columns.rate("Midpoint, $ per Dth", linkify=("admin:balancing_price_change", [tables.A("pk")]))

    choices = {"point": "Point"}


def current(request: HttpRequest) -> HttpResponseBase:
    return redirect("rates", books.next_close_month() or Month.of(timezone.localdate()))


def rates(request: HttpRequest, month: Month) -> HttpResponseBase:
    form, tariff = RatesForm(request.POST or None, month, has_role(request.user, Role.CLERK)), Tariff()
    if form.is_valid():
        with refusals_on(form):
            enter(month, form.edits, by=request.user.get_username())
            messages.success(request, "The rates are saved." if form.edits else "Nothing was changed.")
            return redirect("rates", month)
    prices = month_prices(month, tariff)
    context = {
        "title": f"Rates and prices for {month.name}",
        "month": month,
        "earlier": month - 1,
        "later": month + 1,
        "form": form,
        **_boxes(form, tariff),
        "is_closed": month in books.closed_months(),
        "rate": prices.rate,
        "gaps": prices.gaps,
        "chart": _chart(month, list(prices.midpoints), prices.rate) if prices.midpoints else None,
        "listing": Listing(
            request,
            f"prices {month}",
            PriceTable,
            prices.midpoints,
            per_page=12,
            empty_text="No prices are on file for this month.",
        ),
    }
    return page(request, "office/rates.html", context)


def _boxes(form: RatesForm, tariff: Tariff) -> dict[str, Any]:
    """In view are those that the month needs, and any that has a value of its own or was typed in."""
    month, today = form.month, timezone.localdate()
    to_close, to_notice = books.next_close_month(), books.next_notice_month()
    previews = [
        preview(kind, month, today) for kind, due in ((CLOSE, to_close), (NOTICE, to_notice)) if month == due
    ]
    needed = needed_rates(month, tariff, [problem for each in previews if each for problem in each.problems])
    boxes = [
        Box(form[name], kind, tariff.rate(name, month - 1), name in needed, name in form.initial)
        for name, kind in RATES.items()
    ]
    return {
        "boxes": [box for box in boxes if box.is_in_view],
        "other_boxes": [box for box in boxes if not box.is_in_view],
        "to_enter": listed([box.kind.label for box in boxes if box.is_needed and not box.is_entered]),
        "has_notice": to_notice is not None and month < to_notice,
        "is_setting_up": to_notice is None,
    }


def _chart(month: Month, midpoints: list[Price], rate: cashout.CashoutRate | None) -> dict[str, Any] | None:
    days = [month.start + timedelta(offset) for offset in range(month.days)]
    points: dict[str, dict[date, Decimal]] = defaultdict(dict)
    for each in midpoints:
        points[each.point][each.date] = each.midpoint
    lines = [series(point, map(by_day.get, days)) for point, by_day in sorted(points.items())]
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
