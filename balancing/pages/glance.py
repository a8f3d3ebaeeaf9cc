"""The program at a glance, for the overview."""

from datetime import date
from decimal import Decimal
from typing import Any

import django_tables2 as tables
from django.http import HttpRequest

from balancing import books
from balancing.accounts import program
from balancing.pages import columns
from sellers.exact import r0
from sellers.figures import number
from sellers.month import Month
from sellers.web.charts import chart, series
from sellers.web.filters import AddedUp, PeriodForm
from sellers.web.tables import Figure, Listing, Table, Total
from sellers.web.totals import Sums, add_up

MONTHS_SHOWN = 12


class WholeDth(Figure):
    """Rounded on the page, and exact in an export."""

    def render(self, value: Decimal) -> str:
        return number(r0(value))


class Share(Figure):
    """The total is the whole imbalance's share of the whole use."""

    def __init__(self) -> None:
        super().__init__("Of use, %", 1, total=Total.NONE)

    def render_total(self, sums: Sums, field: str) -> str:
        share = program.percent(sums.by_field["imbalance"], sums.by_field["used"])
        return "" if share is None else self.render(share)


class SellerSumsTable(Table):
    seller = columns.seller()
    customers = Figure("Customers now", 0)
    adcq = Figure("ADCQ now, Dth a day", 0)
    used = WholeDth("Used, Dth")
    imbalance = WholeDth("Imbalance, Dth")
    share = Share()
    billed = columns.amount("Billed, $")
    balance = columns.amount("Balance today, $", linkify=("account", [tables.A("seller__pk")]))
    owes = columns.WhoOwes("balance")
    overdue = columns.amount("Seller overdue, $")

    period = AddedUp("month")


def glance(request: HttpRequest, today: date) -> dict[str, Any]:
    """Over the months that were asked for, or else the last twelve that are closed."""
    close = books.last_close()
    latest = close.month if close else Month.of(today)
    asked = PeriodForm(request.GET, SellerSumsTable.period).span
    first, last = asked or (latest - (MONTHS_SHOWN - 1), latest)
    sellers, months = program.by_seller(first, last, today), program.by_month(first, last)
    return {
        "months": months,
        "sums": add_up(sellers, ("customers", "billed", "overdue")).by_field,
        "owed_by_sellers": sum((each.balance for each in sellers if each.balance > 0), Decimal(0)),
        "owed_by_company": sum((-each.balance for each in sellers if each.balance < 0), Decimal(0)),
        "chart": _chart(months),
        "listing": Listing(request, "the program by Seller", SellerSumsTable, sellers, per_page=10),
    }


def _chart(months: list[program.MonthSums]) -> dict[str, Any] | None:
    weather = series("Degree days above normal", [each.above_normal for each in months])
    return chart(
        "The imbalance as a share of use, against degree days above or below normal",
        "% of use",
        [each.month for each in months],
        series("Imbalance, % of use", [each.share for each in months], "bar"),
        {**weather, "own_unit": "HDD against normal"},
    )
