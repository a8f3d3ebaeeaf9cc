"""Revising the latest close: a preview of the differences, and posting them."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.text import get_text_list

from balancing import books, jobs
from balancing.closing import approval, corrections
from balancing.drafts.scope import CLOSE, Request
from balancing.models import Close, HeldClose, Utility
from balancing.pages.audit import change_summary
from balancing.pages.close_previews import by_seller
from balancing.pages.out_of_order import unless_out_of_order
from balancing.runs.previews import revision_preview
from sellers import facts
from sellers.exact import r0
from sellers.figures import dollars, number
from sellers.month import Month
from sellers.terms import ROLLOVER
from sellers.web.forms import ReasonForm


class AfreshForm(forms.Form):
    afresh_from = forms.TypedChoiceField(
        label="Work out every month afresh from",
        coerce=Month.parse,
        empty_value=None,
        required=False,
        help_text="Only when the check of the books says so. It starts from the bills, and takes longer.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        months = [(str(month), month.name) for month in reversed(books.closed_months())]
        self.fields["afresh_from"].choices = [("", "Only what changed"), *months]  # type: ignore[attr-defined]


class RevisionForm(ReasonForm):
    digest = forms.CharField(widget=forms.HiddenInput, required=False)
    replaces = forms.IntegerField(widget=forms.HiddenInput)


def revise(request: HttpRequest, month: Month) -> HttpResponseBase:
    close, today = get_object_or_404(Close.objects.standing(), month=month), timezone.localdate()
    needs_approval = Utility.current().closes_need_approval
    held = approval.held(month) if needs_approval else None
    afresh = AfreshForm(request.GET or {"afresh_from": str((held and held.afresh_from) or "")})
    afresh_from = afresh.cleaned_data["afresh_from"] if afresh.is_valid() else None
    form = RevisionForm(request.POST or None)
    form.fields["reason"].help_text = "Sellers read it on their new statements."
    if form.is_valid():
        given = dict(form.cleaned_data)
        asked = Request(
            CLOSE, month, today, revise=given.pop("reason"), afresh_from=afresh_from, strict=True, **given
        )
        return redirect(
            jobs.start(_as_approval(asked, held) if "approve" in request.POST else asked, request.user)
        )
    preview = unless_out_of_order(revision_preview(month, today, afresh_from))
    form.initial = {
        "replaces": close.version,
        "digest": preview and preview.digest,
        "reason": held and held.reason,
    }
    context = {
        "title": f"Revise the close of {month.name}",
        "crumbs": [("Closes", reverse("closes")), (month.name, reverse("close", args=[month]))],
        "month": month,
        "preview": preview,
        "form": form,
        "afresh": afresh,
        "held": held,
        "needs_approval": needs_approval,
        "corrections": [(each, change_summary(each)) for each in corrections.waiting(facts.latest_change())],
    }
    return render(request, "closes/revise.html", context | by_seller(preview, month, statements_of=month))


def _as_approval(asked: Request, held: HeldClose | None) -> Request:
    """What is approved is what was asked for, in the asker's words."""
    if held:
        asked = replace(asked, revise=held.reason, afresh_from=held.afresh_from, waiver=held.waiver)
    return replace(asked, approving=True)


def waiting_correction(today: date) -> tuple[str, str] | None:
    """What the overview says of corrections to closed months, and the address of their revision."""
    last = books.last_close()
    if last is None or not corrections.waiting(facts.latest_change()):
        return None
    preview, link = revision_preview(last.month, today), reverse("revise", args=[last.month])
    said = (
        f"A correction to a closed month is waiting, and the close of {(last.month + 1).name} will post it."
    )
    if preview is None or preview.figures is None:
        return said, link
    if preview.nothing_to_post:
        return None
    totals = by_seller(preview, last.month, statements_of=last.month)
    rolled = sum(abs(Decimal(line["dth"])) for line in preview.figures["lines"] if line["kind"] == ROLLOVER)
    effects = [
        text.format(show(size))
        for text, show, size in (
            ("charge Sellers {}", dollars, totals["owed_by_sellers"]),
            ("credit Sellers {}", dollars, totals["owed_to_sellers"]),
            ("move rollover balances by {} Dth", number, r0(rolled)),
            ("change customer fees by {}", dollars, totals["fees"]),
        )
        if size
    ]
    worth = get_text_list(effects, "and") or "move no money"
    return f"{said} Revising the close of {last.month.name} now would {worth}, with any late bills.", link
