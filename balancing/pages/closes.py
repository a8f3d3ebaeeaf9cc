"""Closes: the list, the preview that posts nothing, posting, approval, and the journal."""

from collections import defaultdict
from decimal import Decimal
from typing import Any

import django_tables2 as tables
from django.contrib import messages
from django.db.models import Count, OuterRef, Subquery, Sum
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone

from balancing import books, fee_totals, jobs
from balancing.accounts.journal import journal as journal_lines
from balancing.closing import approval, corrections, prices
from balancing.drafts.scope import CLOSE, Request
from balancing.models import Close, Document, LedgerLine, Utility
from balancing.pages import columns
from balancing.pages.close_previews import by_seller
from balancing.pages.documents import document_listing
from balancing.pages.out_of_order import unless_out_of_order
from balancing.rules.ledger import FEES
from balancing.runs.previews import preview
from sellers import facts
from sellers.month import Month
from sellers.refusal import Problem
from sellers.web.filters import Months
from sellers.web.forms import ReasonForm, refusals_on
from sellers.web.tables import Figure, Listing, Table, Total, page


class CloseTable(Table):
    month = tables.Column(linkify=lambda value: reverse("close", args=[value]))
    version = Figure("Version", 0, total=Total.NONE)
    at = tables.Column("Posted at")
    by = tables.Column("By")
    approved_by = tables.Column("Approved by")
    lines = Figure("Ledger lines", 0)
    amount = columns.amount("Net amount, $")
    owes = columns.WhoOwes()

    period = Months("month")


def closes(request: HttpRequest) -> HttpResponseBase:
    lines = LedgerLine.objects.filter(close_month=OuterRef("month")).values("close_month")
    rows = (
        Close.objects.standing()
        .annotate(
            lines=Subquery(lines.annotate(count=Count("id")).values("count")),
            amount=Subquery(lines.annotate(total=Sum("amount")).values("total")),
        )
        .order_by("-month")
    )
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
    if request.method == "POST":
        approving = "approve" in request.POST
        asked = Request(
            CLOSE,
            month,
            today,
            digest=request.POST.get("digest", ""),
            approving=approving,
            strict=True,
            waiver=held.waiver if held and approving else "",
        )
        return redirect(jobs.start(asked, request.user))
    if posted := Close.objects.standing().filter(month=month).first():
        return page(request, "closes/posted.html", context | _posted(request, posted))
    close_preview = unless_out_of_order(preview(CLOSE, month, today))
    needs_approval = Utility.current().closes_need_approval
    context |= {
        "preview": close_preview,
        "held": held if needs_approval else None,
        "needs_approval": needs_approval,
    }
    return render(
        request, "closes/preview.html", context | by_seller(close_preview, month, statements_of=month - 1)
    )


def _posted(request: HttpRequest, posted: Close) -> dict[str, Any]:
    fees: dict[tuple[int, str], Decimal] = defaultdict(Decimal)
    for each in fee_totals.stored(month=posted.month):
        fees[each.batch, each.kind] += each.amount
    statements = Document.objects.filter(close__month=posted.month)
    versions = list(Close.objects.filter(month=posted.month).order_by("version"))
    left_out = ["month", "kind"] if posted.version > 1 else ["month", "kind", "status"]
    return {
        "close": posted,
        "batches": [
            (
                close,
                [
                    (FEES[kind], amount)
                    for (batch, kind), amount in sorted(fees.items())
                    if batch == close.version
                ],
            )
            for close in versions
        ],
        "may_revise": (is_latest := posted == books.last_close()),
        "is_corrected_since": is_latest and bool(corrections.waiting(facts.latest_change())),
        "total": statements.statements().aggregate(total=Sum("amount"))["total"],
        "warnings": [Problem(**each) for each in posted.warnings],
        "documents": document_listing(request, statements, exclude=left_out),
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
            "The waiver is printed on statements, and applies to later true-ups too."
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

    period = Months("flow_month", "From flow month")
    choices = {"account": "Account", "party": "Party", "kind": "Kind"}


def journal(request: HttpRequest, month: Month) -> HttpResponseBase:
    batches = dict(Close.objects.filter(month=month).order_by("version").values_list("version", "reason"))
    batch = {str(each): each for each in batches}.get(request.GET.get("batch", "1"))
    if batch is None:
        raise Http404
    as_posted, recoded = journal_lines(month, batch), journal_lines(month, batch, todays_codes=True)
    is_copy = request.GET.get("codes") == "today" and recoded != as_posted
    lines = recoded if is_copy else as_posted
    of_batch = (f", batch {batch}" if len(batches) > 1 else "") + (" (recoded copy)" if is_copy else "")
    context = {
        "title": f"Journal for {month.name}{of_batch}",
        "batch": batch,
        "batches": batches,
        "is_copy": is_copy,
        "codes_differ": recoded != as_posted,
        "crumbs": [*_crumbs(), (month.name, reverse("close", args=[month]))],
        "debits": sum(line.debit or 0 for line in lines),
        "credits": sum(line.credit or 0 for line in lines),
        "listing": Listing(request, f"journal {month}{of_batch}", JournalTable, lines, per_page=100),
    }
    return page(request, "closes/journal.html", context)


def _crumbs() -> list[tuple[str, str]]:
    return [("Closes", reverse("closes"))]
