"""Accepting doubts, and the rows behind them."""

from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import messages
from django.core import signing
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme

from balancing.doubts import acceptances
from balancing.drafts.doubt import AmountAtStake, Doubt
from sellers.figures import counted
from sellers.web.forms import ReasonForm, refusals_on

SALT = "balancing.doubts"
SHOWN_FOR_SECONDS = 24 * 3600


def token(doubt: Doubt) -> str:
    """A doubt as a page showed it, signed, so that just what the person read is accepted."""
    stake = doubt.stake
    return signing.dumps(
        [doubt.code, doubt.subject, doubt.message, str(stake.size), stake.unit], salt=SALT, compress=True
    )


class DoubtsField(forms.Field):
    widget = forms.MultipleHiddenInput
    default_error_messages = {"required": "Select each doubt that you accept."}

    def to_python(self, value: Any) -> list[Doubt]:
        try:
            rows = [signing.loads(each, salt=SALT, max_age=SHOWN_FOR_SECONDS) for each in value or ()]
        except signing.BadSignature:
            raise forms.ValidationError("That page was out of date. Read its doubts again.") from None
        return [
            Doubt(code, message, "", subject=subject, stake=AmountAtStake(Decimal(size), unit))
            for code, subject, message, size, unit in rows
        ]


class AcceptForm(ReasonForm):
    doubt = DoubtsField()
    next = forms.CharField(widget=forms.HiddenInput, required=False)


def accept(request: HttpRequest) -> HttpResponseBase:
    """Takes the form of `parts/doubts.html`, and is a page of its own only when that was left incomplete."""
    back = request.POST.get("next", "")
    if not url_has_allowed_host_and_scheme(back, allowed_hosts=None) or not back.startswith("/"):
        back = reverse("overview")
    if request.method != "POST":
        return redirect(back)
    form = AcceptForm(request.POST)
    if form.is_valid():
        with refusals_on(form):
            doubts = form.cleaned_data["doubt"]
            acceptances.accept(doubts, form.cleaned_data["reason"], by=request.user.get_username())
            messages.success(request, f"Accepted {counted(len(doubts), 'doubt')}.")
            return redirect(back)
    if "doubt" in form.errors:
        messages.error(request, f"Nothing was accepted. {form.errors['doubt'][0]}")
        return redirect(back)
    context = {"title": "Accept doubts", "crumbs": [("Preview", back)], "form": form, "button": "Accept"}
    return render(request, "doubts/accept.html", {**context, "doubts": form.cleaned_data["doubt"]})
