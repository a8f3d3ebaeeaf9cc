"""Who did what, and what each change wrote."""

from typing import Any

import django_filters
import django_tables2 as tables
from django.apps import apps
from django.contrib.admin.models import LogEntry
from django.contrib.contenttypes.models import ContentType
from django.db.models import F, QuerySet, TextField, Value
from django.db.models.functions import Cast
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from sellers.facts.reading import as_instances, earlier_values
from sellers.facts.trail import describe, prefetch_links
from sellers.models import Act, Change, Fact
from sellers.web.tables import WRAPPED, DayFilter, Listing, Table, page

MOST_ROWS_SHOWN = 25


class AuditTable(Table):
    when = tables.Column()
    who = tables.Column()
    did = tables.Column("What", attrs=WRAPPED, orderable=False, linkify=lambda record: record["link"])
    why = tables.Column("Reason or note", attrs=WRAPPED, orderable=False)


class AuditFilter(django_filters.FilterSet):
    who = django_filters.CharFilter(label="Who", lookup_expr="icontains")
    since = DayFilter("when", "date__gte", label="From")
    until = DayFilter("when", "date__lte", label="To")

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        """Filters each source of the log and then joins them, since a union cannot be filtered."""
        first, *others = (super(AuditFilter, self).filter_queryset(part) for part in _audit_parts())
        return first.union(*others, all=True).order_by("-when", "-ref")


def _audit_parts() -> list[QuerySet[Any, Any]]:
    def part(rows: Any, when: str, who: str, did: Any, why: Any, source: str) -> QuerySet[Any, Any]:
        texts = {
            name: Cast(value, TextField())
            for name, value in {"who": who, "did": did, "why": why, "source": Value(source)}.items()
        }
        return rows.order_by().annotate(when=F(when), ref=F("id"), **texts).values("when", "ref", *texts)

    # An edit of a fact in the admin is a change already.
    fact_types = ContentType.objects.get_for_models(
        *(m for m in apps.get_models() if issubclass(m, Fact))
    ).values()
    edits = LogEntry.objects.exclude(content_type__in=fact_types)
    return [
        part(Act.objects, "at", "by", "what", "reason", "act"),
        part(Change.objects, "at", "by", "fact", "note", "change"),
        part(edits, "action_time", "user__username", "object_repr", Value(""), "edit"),
    ]


def _describe(records: list[dict[str, Any]]) -> None:
    def referred(rows: Any, source: str) -> dict[int, Any]:
        return rows.in_bulk([each["ref"] for each in records if each["source"] == source] or [0])

    changes, edits = (
        referred(Change.objects.select_related("upload"), "change"),
        referred(LogEntry.objects.select_related("content_type"), "edit"),
    )
    for each in records:
        each["link"] = reverse("change", args=[each["ref"]]) if each["source"] == "change" else None
        if each["source"] == "change":
            each["did"] = change_summary(changes[each["ref"]])
        elif each["source"] == "edit":
            edit = edits[each["ref"]]
            each["did"], each["why"] = (
                f"{edit.get_action_flag_display()} of {edit.content_type.name}: {edit.object_repr}",
                edit.get_change_message(),
            )


def change_summary(change: Change) -> str:
    counts = ", ".join(
        f"{getattr(change, name):,} {name}"
        for name in ("new", "replaced", "cancelled")
        if getattr(change, name)
    )
    name = apps.get_model(change.fact)._meta.verbose_name_plural
    how = (
        f"Reversed change {change.reverses_id} of"
        if change.reverses_id
        else f"Loaded {change.upload} into"
        if change.upload
        else "Entered"
    )
    return f"{how} {name}: {counts}"


def audit(request: HttpRequest) -> HttpResponseBase:
    listing = Listing(request, "audit", AuditTable, _audit_parts()[0], AuditFilter, complete=_describe)
    return page(
        request,
        "list.html",
        {"title": "Audit log", "lead": "Who did what, newest first.", "listing": listing},
    )


def change(request: HttpRequest, pk: int) -> HttpResponseBase:
    change = get_object_or_404(Change.objects.select_related("upload"), pk=pk)
    model = apps.get_model(change.fact)
    earlier = as_instances(
        model, earlier_values(model, change.earlier_values.order_by("id")[:MOST_ROWS_SHOWN])
    )
    standing = list(model._default_manager.filter(change=change).order_by()[:MOST_ROWS_SHOWN])
    prefetch_links(model, [*earlier, *standing])
    context = {
        "title": change_summary(change),
        "crumbs": [("Audit log", reverse("audit"))],
        "change": change,
        "most": MOST_ROWS_SHOWN,
        "lists": {
            "What it stored that is still current": map(describe, standing),
            "What it replaced or withdrew": map(describe, earlier),
        },
    }
    return render(request, "office/change.html", context)
