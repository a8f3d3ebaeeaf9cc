"""Retiring a Seller after seeing what that does, and reinstating one."""

from collections.abc import Iterator
from typing import Any

import polars as pl
from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from balancing import books, cutoff
from balancing.explain.service import effects
from balancing.forecasts.retirement import Settlement
from balancing.pages.notices import next_month
from sellers import retiring
from sellers.db.fields import MonthFormField
from sellers.figures import counted
from sellers.models import Retirement, Seller
from sellers.tariff import Tariff
from sellers.web.forms import ReasonForm, refusals_on


class TermsForm(forms.Form):
    from_month = MonthFormField(label="Retire from", help_text="The first month in which it serves nobody.")
    to = forms.ModelChoiceField(
        Seller.objects.none(),
        label="Its customers go to",
        required=False,
        empty_label="The Company's sales service",
        help_text="With another Seller, each keeps its option.",
    )

    def __init__(self, seller: Seller, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["to"].queryset = Seller.objects.filter(retirement=None).exclude(pk=seller.pk)  # type: ignore[attr-defined]


class ConfirmForm(ReasonForm):
    digest = forms.CharField(widget=forms.HiddenInput)


class ReinstateForm(ReasonForm):
    with_customers = forms.BooleanField(
        label="Give it its customers back",
        required=False,
        initial=True,
        help_text="Clear this if the retirement was right, and the Seller is starting again.",
    )


def retire(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Previews and confirms a Seller's retirement.

    The terms are in the address, so what is confirmed is what the page shows.
    """
    seller = get_object_or_404(Seller, pk=pk)
    if retirement := Retirement.objects.filter(seller=seller).first():
        messages.info(request, f"{seller} is already retired, from {retirement.from_month.name}.")
        return redirect("seller", pk)
    terms = TermsForm(seller, request.GET or None, initial={"from_month": next_month()})
    context = {"title": f"Retire {seller}", "crumbs": _crumbs(seller), "terms": terms, "seller": seller}
    if not terms.is_valid():
        return render(request, "sellers/retire.html", context)
    month, to = terms.cleaned_data["from_month"], terms.cleaned_data["to"]
    form = ConfirmForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            done = retiring.retire(seller, month, to, by=request.user.get_username(), **form.cleaned_data)
            moved = f"{counted(_customers(done), 'customer')} moved to {to or 'sales service'}"
            messages.success(request, f"Retired {seller} from {month.name}: {moved}.")
            return redirect("seller", pk)
    with refusals_on(terms):
        proposal = retiring.propose(seller, month, to)
        context |= {
            "form": form,
            "proposal": proposal,
            "customers": _customers(proposal),
            "by_option": _by_option(proposal),
            "checks": [*_cautions(proposal), *effects(month, None, None)],
            "settlement": Settlement(proposal, timezone.localdate()),
        }
    return render(request, "sellers/retire.html", context)


def reinstate(request: HttpRequest, pk: int) -> HttpResponseBase:
    seller = get_object_or_404(Seller, pk=pk)
    retirement = Retirement.objects.filter(seller=seller).first()
    if retirement is None:
        messages.info(request, f"{seller} is not retired.")
        return redirect("seller", pk)
    form = ReinstateForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            count = retiring.reinstate(seller, by=request.user.get_username(), **form.cleaned_data)
            messages.success(request, f"Reinstated {seller}, and put back {counted(count, 'enrollment')}.")
            return redirect("seller", pk)
    context = {
        "title": f"Reinstate {seller}",
        "crumbs": _crumbs(seller),
        "form": form,
        "button": "Reinstate it",
        "retirement": retirement,
        "undoing": retiring.undoing(retirement),
        "checks": list(effects(retirement.from_month, None, None)),
    }
    return render(request, "sellers/reinstate.html", context)


def _customers(proposal: retiring.Proposal) -> int:
    return proposal.moves.filter(~pl.col("is_closed"))["customer_id"].n_unique()


def _by_option(proposal: retiring.Proposal) -> list[tuple[str, int, int]]:
    """Each option's customers in the month itself, and its later-dated enrollments."""
    tariff, is_later = Tariff(), pl.col("from_month") > proposal.month.key
    counts = (
        proposal.moves.filter(~pl.col("is_closed"))
        .group_by("old_option")
        .agg(now=(~is_later).sum(), later=is_later.sum())
    )
    rows = counts.rows()
    return sorted((tariff.option_name(option, proposal.month), now, later) for option, now, later in rows)


def _cautions(proposal: retiring.Proposal) -> Iterator[tuple[str, str]]:
    moves, month, to = proposal.moves, proposal.month, proposal.to
    last = books.last_notice()
    if last and month == last.month and timezone.localdate() < month.start:
        yield "warn", f"Afterwards, issue the notice for {month.name} again, so that its ADCQs follow."
    if moves.height and month < (regular := cutoff.regular_month(timezone.localdate())):
        yield "warn", f"Enrollments for {month.name} are late. The first regular month is {regular.name}."
    if last and month > last.month + 12:
        yield "warn", f"{month.name} is more than a year after the latest notice. Check the year."
    if closed := moves.filter("is_closed")["customer_id"].n_unique():
        yield "good", f"{counted(closed, 'closed account')} will be on sales service if ever reopened."
    if to is None:
        return
    moving = moves.filter(~pl.col("is_closed"))
    if agreements := moving["had_agreement"].sum():
        not_carried = f"{counted(int(agreements), 'Agency Agreement')} will not be carried over."
        yield "warn", f"{not_carried} Record those made for {to}."
    if revision := Tariff().revision(month):
        for option in sorted(set(moving["option"].unique()) - set(revision.options.split())):
            not_offered = f"The tariff does not offer {revision.option_name(option)} in {month.name}."
            yield "bad", f"{not_offered} Move those customers to another option before its notice."


def _crumbs(seller: Seller) -> list[tuple[str, str]]:
    return [("Sellers", reverse("sellers")), (str(seller), reverse("seller", args=[seller.pk]))]
