"""Confirmed deliveries against the ADCQ, and critical days, for the office and the portal."""

from datetime import date
from decimal import Decimal
from typing import Any
from urllib.parse import urlencode

import django_tables2 as tables
from django.db.models import Sum
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.utils import timezone

from balancing.accounts.deliveries import Day, delivery_days
from balancing.models import CriticalDay, LedgerLine, Notice
from balancing.pages import columns
from balancing.pages.audience import address, portal_seller, visible
from balancing.rules import shortfall
from balancing.rules.ledger import SHORTFALL
from sellers.models import Seller
from sellers.month import Month
from sellers.tariff import Tariff
from sellers.web.filters import Months, PeriodForm
from sellers.web.tables import WRAPPED, Figure, Listing, Table, page

DAY = ("date", "adcq", "confirmed", "shortfall", "excess", "critical_charge")


def _days_of(table: Table, record: dict[str, Any]) -> str:
    month = address(table.request, "deliveries", record["month"])
    return f"{month}?{urlencode({'seller': record['seller'].code})}"


class DeliverySummaryTable(Table):
    month = tables.Column()
    seller = tables.Column("Seller", "seller__code", linkify=_days_of)
    adcq = columns.monthly("ADCQ, Dth a day")
    confirmed_days = Figure("Days confirmed", 0)
    short_days = Figure("Days short", 0)
    shortfall = Figure("Shortfall, Dth")
    excess = Figure("Above the ADCQ, Dth")
    charged = columns.amount("Charged so far, $")

    period = Months("month")
    choices = {"seller__code": "Seller"}


class DeliveryTable(Table):
    date = tables.Column("Day")
    adcq = Figure("ADCQ, Dth a day", 0)
    confirmed = Figure("Confirmed, Dth", default="Not confirmed")
    shortfall = Figure("Shortfall, Dth")
    excess = Figure("Above the ADCQ, Dth")
    critical_charge = columns.rate("Critical day's charge, $ per Dth", default="")
    made_of = tables.Column("Pipelines and contracts", orderable=False, default="", attrs=WRAPPED)

    choices = {"outcome": "Days"}


def current_deliveries(request: HttpRequest) -> HttpResponseBase:
    return redirect(address(request, "deliveries", Month.of(timezone.localdate())))


def deliveries(request: HttpRequest, month: Month) -> HttpResponseBase:
    tariff, own = Tariff(), portal_seller(request)
    if span := PeriodForm(request.GET, DeliverySummaryTable.period).span:
        return _over_months(request, month, span, tariff.as_of)
    days = delivery_days(month, tariff.as_of)
    sellers = _sellers(request, days)
    lines = visible(request, LedgerLine.objects.filter(kind=SHORTFALL, flow_month=month))
    multiple, floor, tolerance = (
        tariff.rate(name, month) for name in (shortfall.MULTIPLE, shortfall.FLOOR, shortfall.TOLERANCE)
    )
    context: dict[str, Any] = {
        "title": f"Deliveries in {month.name}",
        "month": month,
        "earlier": month - 1,
        "later": month + 1,
        "multiple": multiple,
        "floor": floor,
        "tolerance_percent": None if tolerance is None else 100 * tolerance,
        "critical_days": CriticalDay.objects.filter(date__gte=month.start, date__lt=month.end).order_by(
            "date"
        ),
        "listing": Listing(
            request,
            f"deliveries {month}",
            DeliverySummaryTable,
            _summaries(request, month, days),
            empty_text="There is no notice for this month.",
        ),
    }
    for seller in sellers:
        if own or seller.code == request.GET.get("seller"):
            parts = _parts(seller, month)
            rows = [
                {
                    **{name: getattr(day, name) for name in DAY},
                    "made_of": parts.get(day.date),
                    "outcome": _outcome(day),
                }
                for day in days[seller.pk]
            ]
            context |= {
                "seller": seller,
                "lines": lines.filter(seller=seller).order_by("id"),
                "days": Listing(
                    request,
                    f"{seller.code} by day",
                    DeliveryTable,
                    rows,
                    prefix="days",
                    exclude=() if parts else ["made_of"],
                ),
            }
    return page(request, "office/deliveries.html", context)


def _over_months(
    request: HttpRequest, month: Month, span: tuple[Month, Month], as_of: int
) -> HttpResponseBase:
    noticed = Notice.objects.standing().filter(month__range=span).order_by("-month")
    rows = [
        row for each in noticed for row in _summaries(request, each.month, delivery_days(each.month, as_of))
    ]
    context = {
        "title": "Deliveries",
        "lead": "What the pipelines confirmed, against the ADCQ. Follow a Seller for the month's days.",
        "buttons": [(f"Back to {month.name}", request.path)],
        "listing": Listing(request, "deliveries", DeliverySummaryTable, rows),
    }
    return page(request, "list.html", context)


def _sellers(request: HttpRequest, days: dict[int, list[Day]]) -> list[Seller]:
    return [each for each in Seller.objects.filter(pk__in=days) if portal_seller(request) in (None, each)]


def _summaries(request: HttpRequest, month: Month, days: dict[int, list[Day]]) -> list[dict[str, Any]]:
    lines = LedgerLine.objects.filter(kind=SHORTFALL, flow_month=month)
    charged = dict(lines.values_list("seller").annotate(Sum("amount")))
    return [
        {"month": month, **_summary(seller, days[seller.pk], charged.get(seller.pk))}
        for seller in _sellers(request, days)
    ]


def _outcome(day: Day) -> str:
    if day.confirmed is None:
        return "Not confirmed"
    return "Short" if day.shortfall else "Above the ADCQ" if day.excess else "At the ADCQ"


def _summary(seller: Seller, days: list[Day], charged: Decimal | None) -> dict[str, Any]:
    confirmed = [day for day in days if day.confirmed is not None]
    return {
        "seller": seller,
        "adcq": days[0].adcq,
        "confirmed_days": len(confirmed),
        "short_days": sum(bool(day.shortfall) for day in confirmed),
        "shortfall": sum(day.shortfall or 0 for day in confirmed) if confirmed else None,
        "excess": sum(day.excess or 0 for day in confirmed) if confirmed else None,
        "charged": charged,
    }


def _parts(seller: Seller, month: Month) -> dict[date, str]:
    split = seller.deliveries.filter(date__gte=month.start, date__lt=month.end)
    return {each.date: "; ".join(map(str, each.part_list)) for each in split if each.parts}
