"""A Seller's account in money, for the office and the portal."""

from typing import Any

import django_tables2 as tables
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils import timezone

from balancing.accounts import money
from balancing.accounts.payments import withdrawn_payments
from balancing.forecasts.exposure import exposures
from balancing.models import Utility
from balancing.pages import columns
from balancing.pages.audience import address, portal_seller
from balancing.pages.sellers import seller_frame
from balancing.unattended import account_alerts
from sellers.access import Role, has_role
from sellers.web.filters import Dates
from sellers.web.tables import WRAPPED, Listing, Table, Total, page


def _source(table: Any, record: money.Entry) -> str | None:
    if record.statement:
        return address(table.request, "document", record.statement.number)
    if record.payment and not portal_seller(table.request):
        return reverse("payment", args=[record.payment.pk])
    return None


class EntryTable(Table):
    date = tables.Column("Date", "day")
    what = tables.Column("Entry", linkify=_source, attrs=WRAPPED)
    due_on = tables.Column("Due date", default="")
    charged = columns.amount("Charged, $", default="")
    paid = columns.amount("Paid, $", default="")
    balance = columns.amount("Balance, $", total=Total.NONE)

    period = Dates("date")

    class Meta:
        orderable = False  # a running balance reads in one order only


def account(request: HttpRequest, pk: int | None = None) -> HttpResponseBase:
    context, today = seller_frame(request, pk, "Statements and payments"), timezone.localdate()
    seller, utility = context["seller"], Utility.current()
    own = money.account(seller, today)
    listing = Listing(
        request,
        f"account of {seller.code}",
        EntryTable,
        own.entries()[::-1],
        per_page=25,
        empty_text="There is no statement or payment on the account yet.",
    )
    context |= {
        "account": own,
        "utility": utility,
        "listing": listing,
        "open_amounts": [(due, due.days_late(today)) for due in own.open_amounts],
        "security": [(each, each.is_in_force(today)) for each in own.security_on_file],
        "off_account": money.revisions_off_account(seller),
    }
    if not portal_seller(request):
        exposure = exposures([own], today)[seller.pk]
        judged = exposure if money.keeps_security() else None
        context |= {
            "exposure": exposure,
            "alerts": list(account_alerts.about(own, judged, utility.security_warning_days)),
            "withdrawn": withdrawn_payments(seller),
            "may_enter": has_role(request.user, Role.CLERK),
        }
    return page(request, "sellers/account.html", context)
