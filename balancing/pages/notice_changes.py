"""Putting the latest notice right: issuing it again, with or without redetermining, and withdrawing it."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from balancing import books, jobs
from balancing.drafts.scope import NOTICE, Request
from balancing.models import Notice
from balancing.notices import order
from balancing.notices.withdraw import is_only_notice_of_year
from balancing.pages.notices import previewed_pools
from balancing.runs.previews import Preview, preview, redetermined_preview
from sellers import jobs as job_kinds
from sellers.month import Month
from sellers.web.forms import ReasonForm


class ReplacingForm(ReasonForm):
    no_gas_delivered = forms.BooleanField(
        label="I state that no gas was delivered on this notice (a trial on past months)"
    )
    digest = forms.CharField(widget=forms.HiddenInput, required=False)
    replaces = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, request: HttpRequest, issued: Notice, shown: Preview | None = None) -> None:
        initial = {"replaces": issued.version, "digest": shown.digest if shown else ""}
        super().__init__(request.POST or None, initial=initial)
        self.month = issued.month
        self.fields["reason"].help_text = "Sellers will read it."
        if timezone.localdate() < issued.month.start:
            del self.fields["no_gas_delivered"]

    def reissue(self) -> Request:
        given = dict(self.cleaned_data)
        return Request(
            NOTICE, self.month, timezone.localdate(), reissue=given.pop("reason"), strict=True, **given
        )


class AccountForm(forms.Form):
    account = forms.CharField(
        label="Only this account",
        max_length=40,
        required=False,
        help_text="Leave it blank to recalculate the plan year's values and every profile.",
    )


def reissue(request: HttpRequest, month: Month) -> HttpResponseBase:
    issued = get_object_or_404(Notice.objects.standing(), month=month)
    shown = preview(NOTICE, month, timezone.localdate(), reissue=True)
    form = ReplacingForm(request, issued, shown)
    if form.is_valid():
        return redirect(jobs.start(form.reissue(), request.user))
    context = {
        "title": f"Issue the notice for {month.name} again",
        "lead": "The new version applies to the whole month. The old one stays on file, as superseded.",
        "keeps_profiles": True,
    }
    return render(request, "notices/preview.html", context | _reissue_context(month, shown, form))


def redetermine(request: HttpRequest, month: Month) -> HttpResponseBase:
    issued, narrowing = get_object_or_404(Notice.objects.standing(), month=month), AccountForm(request.GET)
    account = narrowing.cleaned_data["account"] or None if narrowing.is_valid() else None
    shown = None if narrowing.errors else redetermined_preview(month, timezone.localdate(), account)
    form = ReplacingForm(request, issued, shown)
    if narrowing.is_valid() and form.is_valid():
        title = f"Recalculate {account or 'the plan year'}, and issue the notice for {month.name} again"
        arguments = {"request": form.reissue().as_json(), "account": account}
        return redirect(job_kinds.start(jobs.redetermine_with_reissue, title, request.user, **arguments))
    whose = f"The profile of {account}" if account else "Every profile"
    context = {
        "title": f"Recalculate profiles, and issue the notice for {month.name} again",
        "lead": (
            f"{whose} is recalculated from the bills and rates now on file, and applies from {month.name}. "
            "Earlier months keep the old figures."
        ),
        "narrowing": narrowing,
        "redetermines": True,
    }
    return render(request, "notices/preview.html", context | _reissue_context(month, shown, form))


def withdraw(request: HttpRequest, month: Month) -> HttpResponseBase:
    issued = get_object_or_404(Notice.objects.standing(), month=month)
    form = ReplacingForm(request, issued)
    if form.is_valid():
        asked = form.reissue()
        arguments = {
            "reason": asked.reissue,
            "no_gas_delivered": asked.no_gas_delivered,
            "version": asked.replaces,
        }
        title = f"Withdraw the notice for {month.name}"
        return redirect(
            job_kinds.start(jobs.withdraw_notice, title, request.user, month=str(month), **arguments)
        )
    pools = list(issued.pools.select_related("seller", "notice").order_by("seller__code", "id"))
    context = {
        "title": f"Withdraw the notice for {month.name}",
        "crumbs": _crumbs(month),
        "month": month,
        "form": form,
        "problems": order.replacing_problems(
            Request(NOTICE, month, timezone.localdate(), no_gas_delivered=True), "withdrawn"
        ),
        "pools": [(pool, pool.adjustment * pool.days) for pool in pools],
        "adcq": sum(pool.adcq for pool in pools),
        "sellers": len({pool.seller_id for pool in pools}),
        "unfreezes_year": is_only_notice_of_year(issued),
        "is_first": books.first_month() == month,
    }
    return render(request, "notices/withdraw.html", context)


def _reissue_context(month: Month, shown: Preview | None, form: ReplacingForm) -> dict[str, Any]:
    return {
        "crumbs": _crumbs(month),
        "month": month,
        "preview": shown,
        "form": form,
        **previewed_pools(shown),
    }


def _crumbs(month: Month) -> list[tuple[str, str]]:
    return [("Notices", reverse("notices")), (month.name, reverse("notice", args=[month]))]
