"""Closes: the list, the preview that posts nothing, posting, approval, and the journal."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import django_tables2 as tables
from django.contrib import messages
from django.db.models import Count, OuterRef, Subquery, Sum
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from balancing import books, jobs
from balancing.accounts.journal import journal as journal_lines
from balancing.closing import approval, prices
from balancing.drafts.scope import CLOSE, Request
from balancing.models import Close, CustomerFee, LedgerLine, Utility
from balancing.pages import columns
from balancing.pages.documents import document_listing
from balancing.pages.turns import in_turn
from balancing.rules.ledger import ADJUSTMENT, FEES, KINDS
from balancing.runs.previews import Preview, preview
from sellers.models import Seller
from sellers.month import Month
from sellers.refusal import Problem
from sellers.web.forms import ReasonForm, refusals_on
from sellers.web.tables import Figure, Listing, Table, page


class CloseTable(Table):
    month = tables.Column(linkify=lambda value: reverse("close", args=[value]))
    at = tables.Column("Posted at")
    by = tables.Column("By")
    approved_by = tables.Column("Approved by")
    lines = Figure("Ledger lines", 0)
    amount = columns.amount("Net amount, $")
    owes = columns.WhoOwes()


def closes(request: HttpRequest) -> HttpResponseBase:
    lines = LedgerLine.objects.filter(close_month=OuterRef("month")).values("close_month")
    rows = Close.objects.annotate(
        lines=Subquery(lines.annotate(found=Count("id")).values("found")),
        amount=Subquery(lines.annotate(found=Sum("amount")).values("found")),
    ).order_by("-month")
    month = books.next_close_month()
    context = {
        "title": "Closes",
        "buttons": [(f"Prepare the close of {month.name}", reverse("close", args=[month]))] if month else [],
        "listing": Listing(
            request,
            "closes",
            CloseTable,
            rows,
            empty_text="No month is closed yet. Closes start with the first notice's month.",
        ),
    }
    return page(request, "list.html", context)


def close(request: HttpRequest, month: Month) -> HttpResponseBase:
    context: dict[str, Any] = {"title": f"Close of {month.name}", "crumbs": _crumbs(), "month": month}
    today, held = timezone.localdate(), approval.held(month)
    waiver = held.waiver if held else ""
    if request.method == "POST":
        approving = "approve" in request.POST
        asked = Request(
            CLOSE,
            month,
            today,
            digest=request.POST.get("digest", ""),
            approving=approving,
            strict=True,
            waiver=waiver if approving else "",
        )
        return redirect(jobs.start(asked, request.user))
    if posted := Close.objects.filter(month=month).first():
        return page(request, "closes/posted.html", context | _posted(request, posted))
    found = in_turn(preview(CLOSE, month, today, waiver=waiver))
    needs_approval = Utility.current().closes_need_approval
    context |= {"preview": found, "held": held if needs_approval else None, "needs_approval": needs_approval}
    return render(request, "closes/preview.html", context | _by_seller(found, month))


def _posted(request: HttpRequest, posted: Close) -> dict[str, Any]:
    fees = CustomerFee.objects.filter(close_month=posted.month).values_list("kind").annotate(Sum("amount"))
    return {
        "close": posted,
        "total": posted.documents.aggregate(total=Sum("amount"))["total"],
        "fees": [(FEES[kind], amount) for kind, amount in fees],
        "warnings": [Problem(**each) for each in posted.warnings],
        "documents": document_listing(request, posted.documents.all(), exclude=["month", "kind", "standing"]),
    }


@dataclass
class SellerPreview:
    seller: Seller
    last_statement: Decimal | None
    groups: dict[str, list[dict[str, Any]]] = field(
        default_factory=lambda: {"own": [], "true_ups": [], "manual": []}
    )

    @property
    def amounts(self) -> list[Decimal]:
        """This month, true-ups, manual adjustments, and all three."""
        sums = [
            sum((Decimal(line["amount"]) for line in lines), Decimal(0)) for lines in self.groups.values()
        ]
        return [*sums, sum(sums, Decimal(0))]

    @property
    def flags(self) -> int:
        return sum(bool(line["flag"]) for lines in self.groups.values() for line in lines)


def _by_seller(found: Preview | None, month: Month) -> dict[str, Any]:
    if found is None or found.figures is None:
        return {}
    last = dict(
        LedgerLine.objects.filter(close_month=month - 1).values_list("seller").annotate(Sum("amount"))
    )
    sellers = {seller.pk: SellerPreview(seller, last.get(seller.pk)) for seller in Seller.objects.all()}
    for line in found.figures["lines"]:
        if line["kind"] == ADJUSTMENT:
            group = "manual"
        else:
            group = "own" if line["flow_month"] == str(month) else "true_ups"
        sellers[line["seller"]].groups[group].append({**line, "kind": KINDS[line["kind"]]})
    shown = [each for each in sellers.values() if any(each.groups.values())]
    return {
        "sellers": shown,
        "totals": [sum(column) for column in zip(*(each.amounts for each in shown), strict=True)],
    }


def waive(request: HttpRequest, month: Month) -> HttpResponseBase:
    form = ReasonForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            prices.waive(
                month, form.cleaned_data["reason"], by=request.user.get_username(), today=timezone.localdate()
            )
            messages.success(request, f"The price gap in {month.name} is waived.")
            return redirect("close", books.next_close_month() or month)
    context = {
        "title": f"Waive the price gap in {month.name}",
        "lead": (
            "The index will be the mean of the days that have a price. "
            "The waiver is printed on statements, and holds for later true-ups too."
        ),
        "crumbs": _crumbs(),
    }
    return render(request, "form.html", {**context, "form": form, "button": "Waive the gap"})


class JournalTable(Table):
    entry = tables.Column()
    close_month = tables.Column("Close")
    flow_month = tables.Column("Flow month")
    account = tables.Column()
    party = tables.Column()
    kind = tables.Column()
    debit = columns.amount("Debit, $", default="")
    credit = columns.amount("Credit, $", default="")


def journal(request: HttpRequest, month: Month) -> HttpResponseBase:
    get_object_or_404(Close, month=month)
    lines = journal_lines(month)
    context = {
        "title": f"Journal for {month.name}",
        "crumbs": [*_crumbs(), (month.name, reverse("close", args=[month]))],
        "debits": sum(line.debit or 0 for line in lines),
        "credits": sum(line.credit or 0 for line in lines),
        "listing": Listing(request, f"journal {month}", JournalTable, lines, per_page=100),
    }
    return page(request, "closes/journal.html", context)


def _crumbs() -> list[tuple[str, str]]:
    return [("Closes", reverse("closes"))]
