"""WBSV allocations, by Seller and by customer."""

from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import F
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse

from balancing import books
from balancing.models import PoolNotice
from balancing.pages import columns
from balancing.pages.audience import to
from balancing.pages.member_listing import MemberListing
from balancing.pages.notices import MemberTable, members, standing_pools
from sellers.exact import GAS
from sellers.terms import WBS
from sellers.web.filters import Months, PeriodForm
from sellers.web.tables import Figure, Listing, Table, page, seller_filter


class SellerTable(Table):
    month = tables.Column("Notice")
    seller = columns.seller()
    customers = columns.monthly("Customers", linkify=lambda record: _customers_of(record))
    wbsv = columns.monthly("WBSV, Dth", GAS, linkify=to("adcq", "pk"))
    wbs_dth = Figure("WBS gas in the month, Dth")

    period = Months("month", "From notice")


class SellerFilter(django_filters.FilterSet):
    seller = seller_filter()


class CustomerTable(MemberTable):
    month = tables.Column("Notice", orderable=False)
    seller = tables.Column("Seller", "seller_code")
    wbsv = columns.monthly("WBSV allocation, Dth", GAS)

    period = SellerTable.period

    class Meta:
        sequence = ("month", "seller", "account", "name", "basis", "wbsv", "wbs_dth")
        exclude = ("dcq",)


class CustomerFilter(django_filters.FilterSet):
    seller = seller_filter("pool__seller")
    q = columns.customer_filter()


def by_seller(request: HttpRequest) -> HttpResponseBase:
    rows = standing_pools(request).filter(option=WBS)
    return _page(request, Listing(request, "WBSV by Seller", SellerTable, rows, SellerFilter))


def by_customer(request: HttpRequest) -> HttpResponseBase:
    if not PeriodForm(request.GET, CustomerTable.period).has_changed() and (last := books.last_notice()):
        request.GET = request.GET.copy()  # type: ignore[assignment]
        request.GET["month"] = str(last.month)  # type: ignore[misc]
    rows = members().filter(pool__in=PoolNotice.objects.standing().filter(option=WBS))
    rows = rows.annotate(month=F("pool__month"), seller_code=F("pool__seller__code")).order_by(
        "pool_id", "id"
    )
    return _page(
        request,
        MemberListing(request, "WBSV by customer", CustomerTable, rows, CustomerFilter, summed_from=_pools),
    )


def _pools(listing: Listing) -> Any:
    """What the footer adds up.

    A pool holds the sums of its customers, so only a search has to add them up.
    """
    if "q" in listing.asked:
        return listing.rows
    pools = standing_pools(listing.request).filter(option=WBS)
    return Listing(listing.request, "pools", SellerTable, pools, SellerFilter).rows


def _page(request: HttpRequest, listing: Listing) -> HttpResponseBase:
    context = {
        "title": "WBSV allocations",
        "tabs": [("By Seller", reverse("allocations")), ("By customer", reverse("customer-allocations"))],
        "lead": "Each notice gives the WBSV of the customers that the Seller has in that month.",
    }
    return page(request, "list.html", {**context, "listing": listing})


def _customers_of(pool: Any) -> str:
    return reverse("customer-allocations", query={"month": pool.month, "seller": pool.seller.code})
