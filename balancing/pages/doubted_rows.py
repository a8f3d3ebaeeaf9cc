"""The bills, files and accounts behind a doubt."""

from fractions import Fraction
from typing import Any

import django_filters
import django_tables2 as tables
import polars as pl
from django.db.models import Count, Sum
from django.db.models.expressions import RawSQL
from django.http import Http404, HttpRequest, HttpResponseBase
from django.urls import reverse

from balancing import books
from balancing.accounts.unassigned import unassigned
from balancing.doubts.service import earlier_closing_dates
from balancing.pages import columns
from sellers import facts
from sellers.db import frames
from sellers.enrolling import in_force
from sellers.exact import r0
from sellers.models import Bill, Change, Customer, Seller
from sellers.month import Month
from sellers.tariff import Tariff
from sellers.terms import OPTIONS
from sellers.web.filters import Months
from sellers.web.frames import FrameData
from sellers.web.tables import WRAPPED, Figure, Listing, Table, page

MOST_MONTHS = 600


def _customer(record: Any) -> str:
    return reverse("customer", args=[tables.A("customer_id").resolve(record)])


class SourceTable(Table):
    source = tables.Column("File or edit", attrs=WRAPPED, linkify=lambda record: record["link"])
    at = tables.Column("When")
    by = tables.Column("By")
    bills = Figure("Bills", 0)
    total = Figure("Ccf")
    mean = columns.rate("Ccf a bill", 0)

    choices = {"source": "File"}


class BillTable(Table):
    account = tables.Column("Account", "customer__account", linkify=_customer)
    name = columns.customer_name()
    start = tables.Column()
    end = tables.Column()
    ccf = Figure("Ccf", linkify=("admin:sellers_bill_change", [tables.A("pk")]))
    file = tables.Column("File", "change__upload__name", attrs=WRAPPED, default="Typed", orderable=False)
    row = tables.Column("Row")


class BillFilter(django_filters.FilterSet):
    q = columns.customer_filter()


def pool_bills(
    request: HttpRequest, month: Month, seller: int, option: str, billed: Month
) -> HttpResponseBase:
    """The bills that touch the month `billed`, of those who are in a pool in `month`."""
    code = Seller.objects.filter(pk=seller).values_list("code", flat=True).first()
    if code is None or option not in OPTIONS:
        raise Http404
    members = _listed(frames.read(in_force(month).filter(seller=seller, option=option), "customer_id"))
    bills = Bill.objects.filter(customer__in=members, start__lt=billed.end, end__gt=billed.start)
    sums = list(bills.values("change").annotate(bills=Count("id"), total=Sum("ccf")).order_by("-total"))
    changes = (
        Change.objects.select_related("upload")
        .defer("upload__report")
        .in_bulk([each["change"] for each in sums])
    )
    sources = [
        {**each, **_source(changes[each["change"]]), "mean": r0(Fraction(each["total"]) / each["bills"])}
        for each in sums
    ]
    rows = bills.select_related("customer").prefetch_related("change__upload").order_by("-ccf", "id")
    context = {
        "title": f"Bills of {code}'s {Tariff().option_name(option, month)} pool for {billed.name}",
        "lead": f"Each whole bill with a day in that month, for the pool's customers of {month.name}.",
        "sources": Listing(request, "files", SourceTable, sources, prefix="files", per_page=10),
        "listing": Listing(request, "bills", BillTable, rows, BillFilter, per_page=25),
    }
    return page(request, "doubts/bills.html", context)


def _source(change: Change) -> dict[str, Any]:
    upload = change.upload
    link = upload.get_absolute_url() if upload else reverse("change", args=[change.pk])
    return {"source": upload.name if upload else "Typed", "link": link, "at": change.at, "by": change.by}


class AccountTable(Table):
    account = tables.Column(orderable=False, linkify=_customer)
    name = columns.customer_name("name", orderable=False)

    search = columns.search_frame


class UnassignedTable(AccountTable):
    opened_on = tables.Column("Opened on")
    closed_on = tables.Column("Closed on")
    month = tables.Column("Flow month")
    ccf = columns.Units("Ccf outside those dates")

    period = Months("flow_month")


def outside_service(request: HttpRequest, month: Month, last: Month) -> HttpResponseBase:
    if not 0 <= last.since(month) < MOST_MONTHS:
        raise Http404
    rows = unassigned(month.through(last), facts.latest_change()).sort("ccf", "customer_id", descending=True)
    text = pl.col("flow_month").cast(pl.String)
    rows = _with_dates(rows).with_columns(month=pl.format("{}-{}", text.str.head(4), text.str.tail(2)))
    context = {
        "title": "Gas billed outside accounts' dates of service",
        "lead": f"For enrolled accounts, {month.name} to {last.name}. Open an account to correct it.",
        "listing": Listing(
            request,
            "unassigned",
            UnassignedTable,
            FrameData(rows),
            complete=columns.name_customers,
            empty_text="There is none.",
        ),
    }
    return page(request, "list.html", context)


class ReopenedTable(AccountTable):
    closed_then = tables.Column("Closed on, at the last close")
    closed_on = tables.Column("Closed on, now", default="Open")


def reopened(request: HttpRequest) -> HttpResponseBase:
    last, as_of = books.last_close(), facts.latest_change()
    before = earlier_closing_dates(last.as_of if last else as_of, as_of).rename({"closed_on": "closed_then"})
    is_later = pl.col("closed_on").is_null() | (pl.col("closed_on") > pl.col("closed_then"))
    rows = _with_dates(before).filter(is_later).sort("closed_then", "customer_id")
    context = {
        "title": "Accounts whose closing date was cleared or put later",
        "lead": "Since the last close. Each is in its Seller's pool again for the months in between.",
        "listing": Listing(
            request,
            "reopened",
            ReopenedTable,
            FrameData(rows),
            complete=columns.name_customers,
            empty_text="There are none.",
        ),
    }
    return page(request, "list.html", context)


def _with_dates(rows: pl.DataFrame) -> pl.DataFrame:
    customers = Customer.objects.filter(id__in=_listed(rows))
    dates = frames.read(customers, "id", "opened_on", "closed_on")
    return rows.join(dates, left_on="customer_id", right_on="id", maintain_order="left")


def _listed(rows: pl.DataFrame) -> RawSQL | list[int]:
    return frames.listed(rows["customer_id"].unique()) if rows.height else []
