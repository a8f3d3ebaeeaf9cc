"""One Seller, and its accounts in gas. The portal's front page is the same page."""

from typing import Any

import django_tables2 as tables
from django.db.models import Sum
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse

from balancing import books
from balancing.accounts.rollover import rollover_account
from balancing.accounts.storage import storage_account, wbs_year
from balancing.models import Imbalance, PoolNotice
from balancing.pages.audience import address, portal_seller
from balancing.pages.documents import document_listing
from balancing.pages.seller_list import SellerFilter, SellerTable, sellers  # noqa: F401 (released names)
from balancing.runs.answers import books_state, once
from sellers import facts
from sellers.access import Role, has_role
from sellers.models import Seller
from sellers.tariff import Tariff
from sellers.terms import CAPACITY, METHODS
from sellers.web.charts import chart, series
from sellers.web.filters import Dates, Months
from sellers.web.tables import Figure, Listing, Table, Total, page

MONTHS_CHARTED = 24


def seller_frame(request: HttpRequest, pk: int | None, section: str = "") -> dict[str, Any]:
    """What the pages about one Seller share."""
    if own := portal_seller(request):
        return {"seller": own, "title": section or own.name}
    seller = get_object_or_404(Seller, pk=pk)
    tabs = {
        "seller": "Summary",
        "account": "Account",
        "customer-list": "Joined and left",
        "rollover": "Rollover account",
        "storage": "Storage account",
        "what-if": "What-if",
    }
    if has_role(request.user, Role.SUPERVISOR):
        tabs["seller-access"] = "Portal users and tokens"
    links = [(label, reverse(name, args=[pk])) for name, label in tabs.items()]
    return {
        "seller": seller,
        "title": str(seller),
        "crumbs": [("Sellers", reverse("sellers"))],
        "tabs": links,
    }


def seller(request: HttpRequest, pk: int | None = None) -> HttpResponseBase:
    context = seller_frame(request, pk)
    seller, last, tariff = context["seller"], books.last_notice(), Tariff()
    balances = books.rollover_balances(facts.latest_change())
    context |= {
        "elections": seller.elections.order_by("-from_month"),
        "chart": _chart(seller),
        "wbs": once(("WBS year", seller.pk, books_state()), lambda: wbs_year(seller)),
        "documents": document_listing(request, seller.documents.all(), exclude=["seller"], per_page=10),
    }
    if last:
        context |= {
            "notice": last,
            "capacity": CAPACITY[last.capacity],
            "method": METHODS.get(tariff.method(seller.pk, last.month) or ""),
            "pools": [
                (pool, balances[pool.pool].dth) for pool in last.pools.filter(seller=seller).order_by("id")
            ],
        }
    return page(request, "sellers/seller.html", context)


def _chart(of: Seller) -> dict[str, Any] | None:
    noticed = PoolNotice.objects.standing().filter(seller=of).values_list("month").order_by("-month")
    months = list(noticed.annotate(Sum("adcq"), Sum("max_adcq"))[:MONTHS_CHARTED])[::-1]
    closed = Imbalance.objects.current().filter(seller=of).values_list("flow_month")
    used = {
        month: (billed + unbilled) / month.days
        for month, billed, unbilled in closed.annotate(Sum("billed"), Sum("unbilled"))
    }
    return chart(
        "The ADCQ by month, against the MAX ADCQ and what customers used",
        "Dth a day",
        [month for month, _, _ in months],
        series("ADCQ", [adcq for _, adcq, _ in months], "bar"),
        series("MAX ADCQ", [most for _, _, most in months], "dashed"),
        series("Usage", [round(used[month], 1) if month in used else None for month, _, _ in months]),
    )


def _explanation(table: Any, record: Any) -> str | None:
    name, pk = ("line", record.line) if record.line else ("adcq", record.notice)
    return address(table.request, name, pk) if pk else None


class RolloverTable(Table):
    at = tables.Column("Entered at")
    option = tables.Column("Option", "option_name")
    what = tables.Column("Entry", linkify=_explanation)
    dth = Figure("Dth")
    balance = Figure("Pool's balance, Dth", total=Total.NONE)

    period = Dates("at", "Entered from")
    choices = {"option_name": "Option"}


class StorageTable(Table):
    month = tables.Column()
    opening = Figure("Opening, Dth", total=Total.NONE)
    bought = Figure("+ Bought")
    sold = Figure("− Sold")
    injected = Figure("+ Injected")
    withdrawn = Figure("− Withdrawn")
    closing = Figure("= Closing, Dth", total=Total.NONE)

    period = Months("month")


def rollover(request: HttpRequest, pk: int | None = None) -> HttpResponseBase:
    context = seller_frame(request, pk, "Rollover account")
    entries = rollover_account(context["seller"])
    context["lead"] = (
        "Newest first. Each pool has its own balance; a positive one is gas that the Seller still owes."
    )
    context["balances"] = {entry.option: entry for entry in entries}.values()
    context["listing"] = Listing(
        request, "rollover account", RolloverTable, entries[::-1], empty_text="Nothing has been rolled over."
    )
    return page(request, "sellers/rollover.html", context)


def storage(request: HttpRequest, pk: int | None = None) -> HttpResponseBase:
    context = seller_frame(request, pk, "Storage account")
    months = storage_account(context["seller"])[::-1]
    context["lead"] = "Gas held under Functional Storage, by flow month and with true-ups. Newest first."
    context["listing"] = Listing(
        request, "storage account", StorageTable, months, empty_text="No gas has been held in storage."
    )
    return page(request, "list.html", context)
