"""The list of Sellers, with what each owes."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import F, OuterRef, Q, QuerySet, Subquery, Sum
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html

from balancing import books
from balancing.accounts.money import accounts, keeps_security
from balancing.accounts.retired import settled_sellers
from balancing.forecasts.exposure import exposures
from balancing.models import Document, PoolNotice, Utility
from balancing.pages import columns
from sellers.access import Role, has_role
from sellers.figures import number
from sellers.models import Seller
from sellers.web.tables import NOT_KNOWN, WRAPPED, Figure, Listing, Table, Total, page

QUANTITIES = ("customers", "adcq", "max_adcq", "wbsv")


class SellerTable(Table):
    code = tables.Column("Seller", linkify=("seller", [tables.A("pk")]))
    name = tables.Column(attrs=WRAPPED)
    customers = Figure("Customers", 0)
    adcq = Figure("ADCQ, Dth a day", 0)
    max_adcq = Figure("MAX ADCQ", 0)
    wbsv = Figure("WBSV, Dth")
    amount = columns.amount("Last statement, $", total=Total.NONE)  # of differing months
    balance = columns.amount("Balance, $", linkify=("account", [tables.A("pk")]))
    owes = columns.WhoOwes("balance")
    overdue = columns.amount("Seller overdue, $")
    exposure = Figure("Estimated exposure, $", 0, empty_values=(), total=Total.IF_ALL_KNOWN)
    held = columns.amount("Security, $")

    def render_name(self, value: str, record: Any) -> str:
        if record.retired_from is None:
            return value
        return format_html('{} <span class="badge">Retired from {}</span>', value, record.retired_from)

    def value_name(self, value: str) -> str:
        return value

    def render_overdue(self, value: Decimal) -> str:
        return _flagged(number(value, 2), "bad") if value else number(value, 2)

    def render_exposure(self, value: int | None, record: Any) -> str:
        if value is None:
            return NOT_KNOWN
        return _flagged(number(value), "warn") if record.is_uncovered else number(value)

    def value_overdue(self, value: Decimal) -> Decimal:
        return value

    def value_exposure(self, value: int | None) -> int | None:
        return value


class SellerFilter(django_filters.FilterSet):
    q = django_filters.CharFilter(
        label="Code or name",
        method=lambda rows, name, text: rows.filter(Q(code__icontains=text) | Q(name__icontains=text)),
    )
    show = django_filters.ChoiceFilter(
        label="Show",
        choices=[("retired", "Retired"), ("all", "All")],
        empty_label="Current, or not yet settled",
        method=lambda rows, name, choice: rows.exclude(retirement=None) if choice == "retired" else rows,
    )

    def filter_queryset(self, queryset: QuerySet[Seller]) -> QuerySet[Seller]:
        """Filters the Sellers. A search finds retired Sellers too."""
        if not (self.form.cleaned_data["show"] or self.form.cleaned_data["q"]):
            queryset = queryset.exclude(pk__in=settled_sellers(timezone.localdate()))
        return super().filter_queryset(queryset)


def sellers(request: HttpRequest) -> HttpResponseBase:
    last, today = books.last_notice(), timezone.localdate()
    pools = PoolNotice.objects.filter(notice=last, seller=OuterRef("pk")).values("seller")
    statements = Document.objects.statements().filter(seller=OuterRef("pk")).order_by("-month")
    every = Seller.objects.annotate(
        retired_from=F("retirement__from_month"),
        amount=Subquery(statements.values("amount")[:1]),
        **{name: Subquery(pools.annotate(total=Sum(name)).values("total")) for name in QUANTITIES},
    ).order_by("code")
    filters = SellerFilter(request.GET, every)
    rows: list[Any] = list(filters.qs) if filters.is_valid() else []
    by_seller, is_judged = accounts(today, rows), keeps_security()
    exposed = exposures(by_seller.values(), today)
    for row in rows:
        account, exposure = by_seller[row.pk], exposed[row.pk].amount
        row.balance, row.overdue, row.held = account.balance, account.overdue, account.security
        row.exposure = None if exposure is None else round(exposure)  # cents would claim too much
        row.is_uncovered = is_judged and exposure is not None and exposure > account.security
    listing = Listing(request, "sellers", SellerTable, rows)
    listing.filters = filters
    context: dict[str, Any] = {
        "title": "Sellers",
        "lead": f"The quantities are those of the notice for {last.month.name}." if last else "",
        "listing": listing,
        "accounts_from": Utility.current().accounts_from,
        "owed_by_sellers": _sum(row.balance for row in rows if row.balance > 0),
        "owed_by_company": _sum(-row.balance for row in rows if row.balance < 0),
        "is_waiting": any(each.is_waiting for each in exposed.values()),
        "lacking": list(dict.fromkeys(cause for each in exposed.values() for cause in each.lacking)),
    }
    if has_role(request.user, Role.CLERK):
        context["buttons"] = [
            ("Load payments", reverse("imports:upload", query={"kind": "payments"})),
            ("Add a Seller", reverse("admin:sellers_seller_add")),
        ]
    return page(request, "sellers/list.html", context)


def _sum(figures: Iterable[Decimal | int]) -> Decimal:
    return Decimal(sum(figures))


def _flagged(text: str, level: str) -> str:
    return format_html('<span class="badge {}">{}</span>', level, text)
