"""The exceptions list."""

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from sellers.access import Role, has_role, requires
from sellers.figures import counted
from sellers.files import jobs, releasing
from sellers.files.held import open_rows
from sellers.files.pages.forms import CorrectionForm
from sellers.files.pages.tables import HeldFilter, HeldTable
from sellers.files.pages.uploads import crumbs
from sellers.files.registry import kind_named
from sellers.files.report import Report
from sellers.models import HeldRow, Upload
from sellers.refusal import Refusal
from sellers.web import tables
from sellers.web.forms import ReasonForm, refusals_on


@requires(Role.VIEWER, to_post=Role.CLERK)
def held_list(request: HttpRequest) -> HttpResponseBase:
    settled = "settled" in request.GET
    rows = HeldRow.objects.exclude(outcome=HeldRow.Outcome.OPEN) if settled else open_rows()
    rows = rows.select_related("upload").defer("upload__report").order_by("upload", "row")
    listing = tables.Listing(
        request, "held rows", HeldTable, rows, HeldFilter, exclude=() if settled else ("outcome",)
    )
    reason = ReasonForm(request.POST if "dismiss" in request.POST else None)
    if request.method == "POST" and not reason.errors:
        # Only rows that were there when the page was shown, so that none is dismissed unseen.
        last = request.POST.get("last", "")
        seen = listing.filters.qs.filter(pk__lte=int(last) if last.isdecimal() and len(last) < 19 else 0)  # type: ignore[union-attr]
        _deal_with(request, HeldRow.objects.filter(pk__in=seen.values("pk")), reason)
        return redirect(request.get_full_path())
    context = {
        "title": "Rows dealt with" if settled else "Held rows",
        "crumbs": crumbs(),
        "listing": listing,
        "settled": settled,
        "form": reason,
        "last": rows.order_by("pk").values_list("pk", flat=True).last(),
    }
    return tables.page(request, "imports/held.html", context)


def _deal_with(request: HttpRequest, rows: QuerySet[HeldRow], reason: ReasonForm) -> None:
    by = request.user.get_username()
    uploads = list(Upload.objects.filter(pk__in=rows.values("upload")).order_by("pk"))
    for upload in uploads:
        jobs.check_role(request.user, upload.kind)
    if reason.is_bound:
        count = releasing.dismiss(rows, by=by, reason=reason.cleaned_data["reason"])
        messages.success(request, f"Dismissed {counted(count, 'row')}.")
        return
    for upload in uploads:
        try:
            _tell(request, upload, releasing.retry(upload, rows, by=by))
        except Refusal as refusal:
            messages.error(request, f"{upload}: {refusal}")


@requires(Role.VIEWER, to_post=Role.CLERK)
def held_row(request: HttpRequest, pk: int) -> HttpResponseBase:
    held = get_object_or_404(HeldRow.objects.select_related("upload"), pk=pk)
    form = CorrectionForm(held, request.POST if "load" in request.POST else None)
    reason = ReasonForm(request.POST if "dismiss" in request.POST else None)
    row, by = HeldRow.objects.filter(pk=pk), request.user.get_username()
    if request.method == "POST":
        jobs.check_role(request.user, held.upload.kind)
    if reason.is_valid():
        releasing.dismiss(row, by=by, reason=reason.cleaned_data["reason"])
        return redirect("imports:held")
    if form.is_valid():
        with refusals_on(form):
            report = releasing.retry(held.upload, row, by=by, corrected={held.row: form.cells()})
            _tell(request, held.upload, report)
            return redirect(request.path if report.faulty else "imports:held")
    context = {
        "title": str(held),
        "crumbs": crumbs(("Held rows", reverse("imports:held"))),
        "held": held,
        "form": form,
        "reason": reason,
        "may_act": has_role(request.user, kind_named(held.upload.kind).role),
    }
    return render(request, "imports/held_row.html", context)


def _tell(request: HttpRequest, upload: Upload, report: Report) -> None:
    said = f"{upload}: {report.counts}."
    if report.faulty:
        messages.warning(request, f"{said} Still held: {counted(report.faulty, 'row')}.")
    else:
        messages.success(request, said)
    for warning in (*report.doubts, *report.warnings):
        messages.warning(request, warning)
