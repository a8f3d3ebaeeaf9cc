"""The offer to read price files again for a new index point."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse

from balancing.files import skipped_prices
from sellers.web.forms import ReasonForm


def offer(request: HttpRequest) -> HttpResponseBase:
    by, reason = request.user.get_username(), ReasonForm(request.POST if "leave" in request.POST else None)
    if reason.is_valid():
        skipped_prices.leave(by=by, reason=reason.cleaned_data["reason"])
        return redirect("skipped-prices")
    if "read" in request.POST:
        _read(request, by)
        return redirect("skipped-prices")
    waiting = skipped_prices.waiting()
    context = {
        "title": "Skipped prices",
        "crumbs": [("Files", reverse("imports:list"))],
        "waiting": waiting,
        "offer": skipped_prices.offer(waiting),
        "form": reason,
    }
    return render(request, "imports/skipped_prices.html", context)


def _read(request: HttpRequest, by: str) -> None:
    prices, months = 0, set[str]()
    for each, report in skipped_prices.read_again(by=by):
        if causes := report.causes():
            said = " ".join(map(str, causes))
            messages.error(request, f"{each.upload} was not read. {said} Then load the corrected file.")
        else:
            prices, months = prices + report.new + report.replaced, months | set(report.trued_up)
            for warning in report.warnings:
                messages.warning(request, f"{each.upload}: {warning}")
    trued_up = f" The next close trues up {', '.join(sorted(months))}." if months else ""
    messages.success(request, f"Prices loaded: {prices:,}.{trued_up}")
