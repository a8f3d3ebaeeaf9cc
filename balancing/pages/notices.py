"""Notices: the list, each month's, and issuing one."""

from typing import Any

import django_filters
import django_tables2 as tables
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from balancing import books, jobs
from balancing.drafts.scope import NOTICE, Request
from balancing.explain.adcq import adcq_steps
from balancing.models import Close, Document, Member, Notice, PoolNotice, Withdrawal
from balancing.pages import columns
from balancing.pages.audience import address, office_only, portal_seller, to, visible
from balancing.pages.documents import document_listing
from balancing.pages.first_notice import picker
from balancing.pages.member_listing import MemberListing
from balancing.pages.out_of_order import unless_out_of_order
from balancing.runs.previews import Preview, preview
from sellers.exact import GAS
from sellers.models import Seller
from sellers.month import Month
from sellers.terms import METHODS, WBS, Pool
from sellers.web.filters import Months
from sellers.web.tables import Figure, Listing, Table, page, seller_filter


class NoticeTable(Table):
    month = tables.Column(
        linkify=lambda table, value: None if portal_seller(table.request) else reverse("notice", args=[value])
    )
    seller = columns.seller()
    option = columns.option()
    method = tables.Column("Method")
    customers = columns.monthly("Customers")
    base_adcq = columns.monthly("Base ADCQ")
    adjustment = columns.monthly("Adjustment")
    adcq = columns.monthly("ADCQ, Dth a day", linkify=to("adcq", "pk"))
    max_adcq = columns.monthly("MAX ADCQ")
    wbsv = columns.monthly("WBSV, Dth", GAS)

    period = Months("month")


class NoticeFilter(django_filters.FilterSet):
    seller = seller_filter()
    option = columns.option_filter()


def standing_pools(request: HttpRequest) -> Any:
    pools = visible(request, PoolNotice.objects.standing()).select_related("seller", "notice")
    return pools.order_by("-month", "seller__code", "id")


def notices(request: HttpRequest) -> HttpResponseBase:
    exclude = office_only(request, "seller")
    context = {
        "title": "Notices",
        "lead": "What each pool must deliver every day. Follow an ADCQ to see how it was worked out.",
        "listing": Listing(
            request, "notices", NoticeTable, standing_pools(request), NoticeFilter, exclude=exclude
        ),
    }
    if not portal_seller(request):
        month = books.next_notice_month()
        context["buttons"] = [
            (f"Prepare the notice for {month.name}", reverse("notice", args=[month]))
            if month
            else ("Prepare the first notice", reverse("first-notice"))
        ]
    return page(request, "list.html", context)


def next_month() -> Month:
    return books.next_notice_month() or Month.of(timezone.localdate()) + 1


def notice(request: HttpRequest, month: Month) -> HttpResponseBase:
    issued = Notice.objects.standing().filter(month=month).first()
    context: dict[str, Any] = {"title": f"Notice for {month.name}", "crumbs": _crumbs(), "month": month}
    if request.method == "POST":
        asked = Request(
            NOTICE, month, timezone.localdate(), digest=request.POST.get("digest", ""), strict=True
        )
        return redirect(jobs.start(asked, request.user))
    if issued is None:
        notice_preview = unless_out_of_order(preview(NOTICE, month, timezone.localdate()))
        context |= {"preview": notice_preview, **previewed_pools(notice_preview)}
        context["withdrawal"] = Withdrawal.objects.filter(notice__month=month).order_by("id").last()
        context["first"] = None if books.last_notice() else picker(month)
        return render(request, "notices/preview.html", context)
    context |= {
        "notice": issued,
        "may_reissue": books.next_notice_month() == month + 1
        and not Close.objects.filter(month=month).exists(),
        "listing": Listing(
            request,
            f"notice {month}",
            NoticeTable,
            standing_pools(request).filter(month=month),
            NoticeFilter,
            exclude=["month"],
            per_page=150,
        ),
        "documents": document_listing(
            request,
            Document.objects.filter(month=month).exclude(kind=Document.STATEMENT),
            exclude=["month", "amount", "owes"],
        ),
    }
    return page(request, "notices/issued.html", context)


def _crumbs() -> list[tuple[str, str]]:
    return [("Notices", reverse("notices"))]


def previewed_pools(shown: Preview | None) -> dict[str, Any]:
    """The previewed pools beside their ADCQs in the last notice, and their totals."""
    if shown is None or shown.figures is None:
        return {}
    sellers, last = Seller.objects.in_bulk(), books.last_notice()
    before = {pool.pool: pool.adcq for pool in PoolNotice.objects.filter(notice=last)}
    figures = sorted(shown.figures["pools"], key=lambda pool: sellers[pool["seller"]].code)
    pools = [
        {
            **pool,
            "seller": sellers[pool["seller"]],
            "method": METHODS[pool["method"]],
            "before": before.get(Pool(pool["seller"], pool["option"])),
        }
        for pool in figures
    ]
    totals = {
        "customers": sum(pool["customers"] for pool in figures),
        "adcq": sum(pool["adcq"] for pool in figures),
        "before": sum(before.values()) if last else None,
    }
    return {"pools": pools, "totals": totals}


class MemberTable(Table):
    account = tables.Column("Account", "customer__account", linkify=to("profile", "profile_id"))
    name = columns.customer_name()
    basis = tables.Column("Profile", "profile__basis")
    dcq = Figure("DCQ, Dth a day")
    wbsv = Figure("WBSV allocation, Dth")
    wbs_dth = Figure("WBS gas this month, Dth")


class UnlinkedMemberTable(MemberTable):
    account = tables.Column("Account", "customer__account")

    class Meta:
        sequence = ("account", "...")


class MemberFilter(django_filters.FilterSet):
    q = columns.customer_filter()


def members() -> Any:
    shown = ("dcq", "wbsv", "wbs_dth", "pool", "customer__account", "customer__name", "profile__basis")
    return Member.objects.select_related("customer", "profile").only(*shown)


def adcq(request: HttpRequest, pk: int) -> HttpResponseBase:
    pool = get_object_or_404(
        visible(request, PoolNotice.objects.with_status().select_related("seller", "notice")), pk=pk
    )
    rows = members().filter(pool=pool).order_by("-dcq", "id")
    exclude = () if pool.option == WBS else ("wbsv", "wbs_dth")
    replaced = not Notice.objects.standing().filter(pk=pool.notice_id).exists()
    # A replaced notice may list customers whom the Seller never served, and whose profiles it cannot open.
    table = UnlinkedMemberTable if replaced and portal_seller(request) else MemberTable
    context = {
        "title": f"ADCQ for {pool.month.name}",
        "crumbs": [("Notices", address(request, "notices"))],
        "pool": pool,
        "replaced": replaced,
        "document": Document.objects.filter(notice=pool.notice, seller=pool.seller).defer("content").first(),
        "steps": adcq_steps(pool),
        "listing": MemberListing(
            request,
            "customers",
            table,
            rows,
            MemberFilter,
            exclude=exclude,
            per_page=25,
            summed_from=lambda listing: listing.rows if listing.is_filtered else [pool],
        ),
    }
    return page(request, "explain/adcq.html", context)
