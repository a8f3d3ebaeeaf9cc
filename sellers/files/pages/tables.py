import django_filters
import django_tables2
from django.urls import reverse
from django.utils.html import format_html

from sellers.files.faults import shown
from sellers.files.registry import kinds
from sellers.models import HeldRow, Upload
from sellers.web import tables

_TONES: dict[str, str] = {
    Upload.Status.LOADED: "good",
    Upload.Status.READY: "warn",
    Upload.Status.REFUSED: "bad",
}


def badge(upload: Upload) -> str:
    tone = _TONES.get(upload.status, "")
    return format_html('<span class="badge {}">{}</span>', tone, upload.get_status_display())


def _kind_choices() -> list[tuple[str, str]]:
    return [(name, kind.label) for name, kind in kinds().items()]


def _count(label: str, name: str) -> tables.Figure:
    return tables.Figure(
        label, places=0, accessor=f"report__{name}", orderable=False, total=tables.Total.NONE
    )


class UploadTable(tables.Table):
    at = django_tables2.Column("When")
    name = django_tables2.Column("File", linkify=True, attrs=tables.WRAPPED)
    kind = django_tables2.Column()
    status = django_tables2.Column("State")
    new = _count("New", "new")
    replaced = _count("Replaced", "replaced")
    cancelled = _count("Cancelled", "cancelled")
    faulty = _count("Faulty", "faulty")
    by = django_tables2.Column("From", attrs=tables.WRAPPED)

    class Meta:
        empty_text = "No file has been loaded yet."

    def render_kind(self, value: str) -> str:
        return kinds()[value].label

    def render_status(self, record: Upload) -> str:
        return badge(record)

    def value_status(self, record: Upload) -> str:
        return record.get_status_display()


class UploadFilter(django_filters.FilterSet):
    name = django_filters.CharFilter(label="File", lookup_expr="icontains")
    kind = django_filters.ChoiceFilter(label="Kind", choices=_kind_choices, empty_label="All")
    status = django_filters.ChoiceFilter(label="State", choices=Upload.Status.choices, empty_label="All")


class HeldTable(tables.Table):
    upload = django_tables2.Column("File", linkify=True, order_by="upload__name", attrs=tables.WRAPPED)
    row = django_tables2.Column(
        linkify=lambda record: reverse("imports:held_row", args=[record.pk]), attrs=tables.NUMERIC
    )
    cells = django_tables2.Column("What it says", orderable=False, attrs=tables.WRAPPED)
    causes = django_tables2.Column("Why it was held", orderable=False, attrs=tables.WRAPPED)
    outcome = django_tables2.Column("State")

    class Meta:
        empty_text = "No row is held."

    def render_row(self, value: int) -> str:
        return f"Row {value}"

    def value_row(self, value: int) -> int:
        return value

    def render_cells(self, value: list[str]) -> str:
        return shown(", ".join(filter(None, value)))

    def value_cells(self, value: list[str]) -> str:
        return ", ".join(value)

    def render_causes(self, value: list[list[str]]) -> str:
        return " ".join(f"{message}." for _, _, message, _ in value)


class HeldFilter(django_filters.FilterSet):
    upload = django_filters.ModelChoiceFilter(
        label="File",
        queryset=Upload.objects.filter(pk__in=HeldRow.objects.values("upload")).order_by("-id"),
        empty_label="All",
    )
