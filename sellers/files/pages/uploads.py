"""Upload, preview, confirm; and what became of each file."""

import io
from typing import Any

from django.http import FileResponse, Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from sellers import exports
from sellers.access import Role, has_role, requires
from sellers.files import doubted, file_store, held, jobs, limits, loading, reversal, templates, true_ups
from sellers.files.examining import examine
from sellers.files.options import Options
from sellers.files.originals import error_sheet
from sellers.files.pages.forms import ReadingForm, UploadForm
from sellers.files.pages.tables import UploadFilter, UploadTable, badge
from sellers.files.registry import kind_named, kinds
from sellers.files.report import Report
from sellers.jobs import progress_of
from sellers.models import Change, Upload
from sellers.web import tables
from sellers.web.forms import ReasonForm, refusals_on


def crumbs(*more: tuple[str, str]) -> list[tuple[str, str]]:
    return [("Files", reverse("imports:list")), *more]


@requires(Role.VIEWER)
def upload_list(request: HttpRequest) -> HttpResponseBase:
    listing = tables.Listing(request, "files", UploadTable, Upload.objects.order_by("-id"), UploadFilter)
    context = {"title": "Files", "listing": listing, "held": held.open_rows().count()}
    return tables.page(request, "imports/list.html", context)


@requires(Role.CLERK)
def upload(request: HttpRequest) -> HttpResponseBase:
    form = UploadForm(request.user, initial={"kind": request.GET.get("kind", "usage")})
    if request.method == "POST":
        form = UploadForm(request.user, request.POST, request.FILES)
    if form.is_valid():
        file = form.cleaned_data["file"]
        with refusals_on(form):
            file_store.refuse_if_too_large(file.size)
            with file_store.copied(file) as copy:
                new = loading.new_upload(
                    form.cleaned_data["kind"], file.name, copy, by=request.user.get_username()
                )
                copy.keep()
            new.save()
            jobs.start_preview(new, request.user, {})
            return redirect(new)
    context = {"title": "Load a file", "crumbs": crumbs(), "form": form, "kinds": kinds().values()}
    return render(request, "imports/upload.html", context)


@requires(Role.VIEWER)
def template(request: HttpRequest, kind: str, format: str) -> HttpResponseBase:
    if kind not in kinds() or format not in ("csv", "xlsx"):
        raise Http404
    wanted = kind_named(kind)
    if format == "csv":
        return exports.download(exports.Sheet(kind, wanted.template_columns, []), f"{kind}-template", format)
    book, name = io.BytesIO(templates.workbook(wanted)), f"{kind}-template.xlsx"
    return FileResponse(book, as_attachment=True, filename=name, content_type=exports.XLSX_TYPE)


@requires(Role.VIEWER, to_post=Role.CLERK)
def detail(request: HttpRequest, pk: int) -> HttpResponseBase:
    file = get_object_or_404(Upload.objects.select_related("job"), pk=pk)
    form = ReadingForm(file, request.POST if "read" in request.POST else None)
    if request.method == "POST":
        jobs.check_role(request.user, file.kind)
        if "discard" in request.POST:
            loading.discard(file)
        elif "checked" in request.POST:
            doubted.mark_checked(file, by=request.user.get_username())
        elif "load" in request.POST:
            jobs.start_load(
                file, request.user, **{how: how in request.POST for how in ("hold", "again", "remember")}
            )
        elif form.is_valid():
            jobs.start_preview(file, request.user, form.options())
        if not form.errors:
            return redirect(file)
    return render(
        request,
        "imports/detail.html",
        _detail(request, file) | {"form": form, "is_alerted": doubted.is_alerted(file)},
    )


def _detail(request: HttpRequest, file: Upload) -> dict[str, Any]:
    kind, report = kind_named(file.kind), Report(**file.report)
    working = file.job is not None and not file.job.is_finished
    is_open = file.status in Upload.OPEN
    good = report.new + report.replaced + report.cancelled + report.unchanged
    ours = {heading: name for name, heading in report.columns.items()}
    shown = [
        at
        for at, heading in enumerate(report.header)
        if heading in ours or len(report.header) <= 12 or report.problems
    ]
    return {
        "title": file.name,
        "crumbs": crumbs(),
        "file": file,
        "kind": kind,
        "badge": badge(file),
        "report": report,
        "working": working,
        "progress": progress_of(file.job) if file.job and working else None,
        "is_open": is_open,
        "may_act": has_role(request.user, kind.role),
        "may_hold": file.status == Upload.Status.REFUSED
        and not report.problems
        and good
        and report.faulty <= limits.HELD_ROWS,
        "may_remember": bool(report.lines)
        or "dates" in file.options
        or not set(report.header) <= set(kind.template_columns),
        "earlier": loading.earlier_load(file) if is_open else None,
        "headings": [(report.header[at], ours.get(report.header[at])) for at in shown],
        "sample": [[row[at] for at in shown] for row in report.sample],
        "follow_up": kind.follow_up() if file.status == Upload.Status.LOADED else None,
        "trued_up": true_ups.of(file).waiting if file.loaded_at else report.trued_up,
        "held": held.open_rows().filter(upload=file).count(),
        "reversal": Change.objects.filter(reverses__upload=file).first(),
    }


@requires(Role.CLERK)
def original(request: HttpRequest, pk: int) -> HttpResponseBase:
    file = _stored_upload(pk)
    stream = file.path.open("rb")
    return FileResponse(
        stream, as_attachment=True, filename=file.name, content_type="application/octet-stream"
    )


@requires(Role.CLERK)
def errors(request: HttpRequest, pk: int, format: str) -> HttpResponseBase:
    file = _stored_upload(pk)
    if file.status not in Upload.OPEN or format not in ("csv", "xlsx"):
        raise Http404
    options = Options(**file.options)
    examined = examine(kind_named(file.kind), file.path, options, timezone.localdate())
    return exports.download(error_sheet(examined, file.path, options), f"{file.name} errors", format)


@requires(Role.CLERK)
def reverse_load(request: HttpRequest, pk: int) -> HttpResponseBase:
    file = get_object_or_404(Upload, pk=pk)
    jobs.check_role(request.user, file.kind)
    form = ReasonForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        jobs.start_reversal(file, request.user, form.cleaned_data["reason"])
    if form.is_valid() or file.status != Upload.Status.LOADED:
        return redirect(file)
    report, months = Report(**file.report), ", ".join(map(str, true_ups.of(file).on_reversal))
    true_up = f"The next close will true up {months}." if months else "No closed month will need a true-up."
    context = {
        "title": f"Reverse {file}",
        "crumbs": crumbs((file.name, file.get_absolute_url())),
        "lead": f"Rows that it added ({report.new:,}) are withdrawn, and rows that it replaced or cancelled "
        f"({report.replaced + report.cancelled:,}) are put back, as a new change. Nothing posted is altered. "
        f"{true_up} {reversal.consequence(file)}".strip(),
        "form": form,
        "button": "Reverse the load",
    }
    return render(request, "form.html", context)


def _stored_upload(pk: int) -> Upload:
    file = get_object_or_404(Upload, pk=pk)
    if not file.path.is_file():
        raise Http404("The kept file is missing from the data folder.")
    return file
