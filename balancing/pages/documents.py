"""Notices and statements as pages and downloads."""

import io
import tempfile
from typing import Any

import django_filters
import django_tables2 as tables
from django.conf import settings
from django.contrib import messages
from django.http import FileResponse, Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.views.decorators.http import require_POST

from balancing.documents import files, mail
from balancing.models import Document
from balancing.models.documents import DocumentQuerySet
from balancing.models.notices import Status
from balancing.pages import columns
from balancing.pages.audience import address, office_only, to, visible
from sellers.month import Month
from sellers.web.filters import Months
from sellers.web.tables import Listing, Table, page, seller_filter


class DocumentTable(Table):
    number = tables.Column(linkify=to("document", "number"))
    kind = tables.Column()
    month = tables.Column()
    seller = columns.seller()
    status = tables.Column()
    amount = columns.amount()
    owes = columns.WhoOwes()
    download = tables.Column("Download", "number", orderable=False, exclude_from_export=True)

    period = Months("month")
    total_label = "Total of current"

    def counted(self, rows: DocumentQuerySet) -> DocumentQuerySet:
        return rows.current()

    def render_status(self, value: str) -> str:
        return Status(value).label

    def render_download(self, value: str) -> str:
        links = (
            (address(self.request, "document-file", value, each), each.replace("pdf", "PDF"))
            for each in files.FORMATS
        )
        return format_html_join(" · ", '<a href="{}">{}</a>', links)


class DocumentFilter(django_filters.FilterSet):
    seller = seller_filter()
    kind = django_filters.ChoiceFilter(
        label="Kind", choices=Document._meta.get_field("kind").choices, empty_label="All"
    )


def document_listing(request: HttpRequest, rows: DocumentQuerySet, **options: Any) -> Listing:
    rows = (
        rows.with_status()
        .select_related("seller")
        .defer("content")
        .order_by("-month", "-kind", "seller__code", "-id")
    )
    return Listing(request, "documents", DocumentTable, rows, DocumentFilter, prefix="documents", **options)


def documents(request: HttpRequest) -> HttpResponseBase:
    rows = visible(request, Document.objects.all())
    listing = document_listing(request, rows, exclude=office_only(request, "seller"))
    return page(request, "list.html", {"title": "Documents", "listing": listing})


def document(request: HttpRequest, number: str) -> HttpResponseBase:
    document = get_object_or_404(visible(request, Document.objects.with_status()), number=number)
    context = {
        "title": document.content["title"],
        "crumbs": [("Documents", address(request, "documents"))],
        "document": document,
        "content": document.content,
        "document_terms": dict(document.content["terms"]),
        "sendings": document.sendings.order_by("id"),
        "mail_is_set_up": settings.MAIL_IS_SET_UP,
    }
    return render(request, "documents/document.html", context)


def document_file(request: HttpRequest, number: str, format: str) -> HttpResponseBase:
    document = get_object_or_404(visible(request, Document.objects.all()), number=number)
    if format not in files.FORMATS:
        raise Http404
    drawn = io.BytesIO(files.draw(document, format))
    return FileResponse(
        drawn, as_attachment=True, filename=files.name(document, format), content_type=files.FORMATS[format]
    )


def month_zip(request: HttpRequest, month: Month) -> HttpResponseBase:
    """The month's standing notices and its statements, or one `kind` of them."""
    documents = Document.objects.filter(month=month).current().order_by("id")
    if request.GET.get("kind") in (Document.NOTICE, Document.STATEMENT):
        documents = documents.filter(kind=request.GET["kind"])
    if not documents:
        raise Http404
    spool = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    files.write_zip(documents, spool)
    spool.seek(0)
    return FileResponse(spool, as_attachment=True, filename=f"{month}-documents.zip")


@require_POST
def send(request: HttpRequest, number: str) -> HttpResponseBase:
    document = get_object_or_404(Document, number=number)
    if not Document.objects.current().filter(pk=document.pk).exists():
        messages.error(
            request, "This document no longer applies, so it was not sent. Mail the one that took its place."
        )
    elif not settings.MAIL_IS_SET_UP:
        manual = reverse("manual:page", args=["operations"], fragment="settings")
        text = 'Mail is not set up, so nothing was sent. See <a href="{}">the settings in the manual</a>.'
        messages.error(request, format_html(text, manual))
    else:
        mail.send_again(document, by=request.user.get_username())
        messages.info(request, "It is in the queue. See the mail history at the foot of this page.")
    return redirect("document", number)
