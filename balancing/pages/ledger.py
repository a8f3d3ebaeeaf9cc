"""The ledger, each line's explanation, and manual adjustments."""

from decimal import Decimal
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from balancing.accounts.retired import settled_sellers
from balancing.closing import adjustments
from balancing.closing.reasons import PostedReasons
from balancing.explain import posting
from balancing.explain.shortfalls import explained_days, shortfall_steps
from balancing.models import Document, LedgerLine
from balancing.pages import columns
from balancing.pages.audience import address, office_only, to, visible
from balancing.pages.imbalances import changes_listing, customer_listing, explained
from balancing.rules.ledger import ADJUSTMENT, KINDS
from balancing.runs.answers import once
from sellers.db.fields import FigureFormField, MonthFormField
from sellers.models import Seller
from sellers.web.filters import Months
from sellers.web.forms import ReasonForm, refusals_on
from sellers.web.tables import Figure, Listing, MonthFilter, Table, page, seller_filter


class LedgerTable(Table):
    close_month = tables.Column("Close")
    flow_month = tables.Column("Flow month")
    seller = columns.seller()
    option = columns.option()
    kind = tables.Column("Kind", linkify=to("line", "pk"))
    dth = Figure("Dth")
    rate = columns.rate("Rate, $ per Dth")
    amount = columns.amount()
    owes = columns.WhoOwes()

    period = Months("close_month", "From close")

    def render_kind(self, value: str, record: LedgerLine) -> str:
        return f"{value}, revision" if record.batch > 1 and record.kind != ADJUSTMENT else value

    def value_kind(self, value: str) -> str:
        return value


class LedgerFilter(django_filters.FilterSet):
    flow_month = MonthFilter(label="Flow month")
    seller = seller_filter()
    option = columns.option_filter()
    kind = django_filters.ChoiceFilter(label="Kind", choices=list(KINDS.items()), empty_label="All")


def ledger(request: HttpRequest) -> HttpResponseBase:
    lines = visible(request, LedgerLine.objects.select_related("seller"))
    lines = lines.order_by("-close_month", "seller__code", "-flow_month", "id")
    listing = Listing(
        request, "ledger", LedgerTable, lines, LedgerFilter, exclude=office_only(request, "seller")
    )
    return page(request, "books/ledger.html", {"title": "Ledger", "listing": listing})


def line(request: HttpRequest, pk: int) -> HttpResponseBase:
    lines = visible(request, LedgerLine.objects.select_related("seller", "imbalance__reckoning__close"))
    line = get_object_or_404(lines, pk=pk)
    context: dict[str, Any] = {
        "title": f"{line}{', true-up' if line.is_true_up else ', revision' if line.batch > 1 else ''}",
        "crumbs": [("Ledger", address(request, "ledger"))],
        "line": line,
        "what_changed": line.what_changed or once(("reason", pk, line.at), lambda: PostedReasons().of(line)),
        "statement": Document.objects.filter(
            close__month=line.close_month, close__version__gte=line.batch, seller=line.seller
        )
        .order_by("id")
        .defer("content")
        .first(),
        "questions": line.questions.order_by("id"),
    }
    if due := line.shortfall:
        context |= {"days": explained_days(due), "steps": shortfall_steps(line, due)}
    if pool := line.imbalance:
        context |= {"pool": pool, "steps": posting.line_steps(line, pool)}
        if line.is_correction:
            before = posting.earlier(line, pool)
            context |= {
                "before": before,
                "differences": posting.differences(line, before, pool) if before else [],
            }
            context["listing"] = changes_listing(request, before, pool)
        else:
            context["listing"] = customer_listing(request, pool, kind=line.kind)
            if line.kind == pool.method:
                context["why"], _ = explained(pool)
    return page(request, "explain/line.html", context)


class AdjustmentForm(ReasonForm):
    seller = forms.ModelChoiceField(Seller.objects.all(), label="Seller")
    option = forms.ChoiceField(choices=columns.options_of_any_month)
    flow_month = MonthFormField(help_text="The month that it concerns.")
    direction = forms.TypedChoiceField(
        label="Who owes",
        choices=[(1, "The Seller owes the Company"), (-1, "The Company owes the Seller")],
        coerce=int,
        widget=forms.RadioSelect,
    )
    amount = FigureFormField(label="Amount, $", min_value=0, max_digits=13, decimal_places=2)
    dth = FigureFormField(
        label="Dth",
        min_value=0,
        max_digits=13,
        decimal_places=4,
        required=False,
        help_text="For the record only: it enters no balance.",
    )
    field_order = ["seller", "option", "flow_month", "direction", "amount", "dth", "reason"]

    def save(self, by: str) -> LedgerLine:
        given = self.cleaned_data
        entry = {name: given[name] for name in ("seller", "option", "flow_month", "reason")}
        entry |= {name: given["direction"] * (given[name] or Decimal(0)) for name in ("amount", "dth")}
        return adjustments.adjust(**entry, by=by)


def adjust(request: HttpRequest) -> HttpResponseBase:
    form = AdjustmentForm(request.POST or None, initial=request.GET.dict())
    # A retired Seller whose account is settled is offered only by the link on its own page.
    settled = [pk for pk in settled_sellers(timezone.localdate()) if str(pk) != request.GET.get("seller")]
    form.fields["seller"].queryset = Seller.objects.exclude(pk__in=settled)  # type: ignore[attr-defined]
    form.fields["reason"].help_text = "The Seller reads it on the statement."
    if form.is_valid():
        with refusals_on(form):
            return _posted(request, form.save(by=request.user.get_username()))
    lead = "It is posted at once, joins the next close's statement, and can only be undone by a reversal."
    context = {"title": "Manual adjustment", "lead": lead, "crumbs": [("Ledger", reverse("ledger"))]}
    return render(request, "form.html", {**context, "form": form, "button": "Post the adjustment"})


def reverse_adjustment(request: HttpRequest, pk: int) -> HttpResponseBase:
    adjustment = get_object_or_404(LedgerLine, pk=pk, kind=ADJUSTMENT)
    form = ReasonForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            return _posted(
                request,
                adjustments.reverse(
                    adjustment, reason=form.cleaned_data["reason"], by=request.user.get_username()
                ),
            )
    context = {"title": "Reverse the adjustment", "lead": f"It was posted because: {adjustment.reason}"}
    crumbs = [("Ledger", reverse("ledger")), (str(adjustment), reverse("line", args=[pk]))]
    return render(
        request, "form.html", {**context, "crumbs": crumbs, "form": form, "button": "Post the reversal"}
    )


def _posted(request: HttpRequest, posted: LedgerLine) -> HttpResponseBase:
    messages.success(request, f"Posted. It will be on the statement for {posted.close_month.name}.")
    return redirect("line", posted.pk)
