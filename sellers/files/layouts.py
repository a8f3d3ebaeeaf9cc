"""Remembering how a file was read, for later files like it."""

from typing import Any

from django.utils import timezone

from sellers.files.examining import Examined
from sellers.files.reading import fixed
from sellers.files.reading.header import signature
from sellers.models import Layout, Upload

REMEMBERED = ("unit", "end_inclusive", "date_order", "decimal", "widths", "ignore")


def remember(upload: Upload, examined: Examined, by: str) -> None:
    report, layouts = examined.report, Layout.objects.filter(kind=upload.kind)
    known = dict(layouts.values_list("signature", "options"))
    widths = report.settled.get("widths")
    # Citygate's own headings always mean what the manual says, but say nothing of a price's date.
    is_ours = not widths and set(report.header) <= set(examined.kind.template_columns)
    if widths:
        key, headings = fixed.signature(widths), widths.split(",")
        # Any other that fits this file goes, so that a wrong layout is put right by giving the right one.
        rivals = {
            fixed.signature(each["widths"]) for each in fixed.fitting(report.lines, examined.kind, known)
        }
        layouts.filter(signature__in=rivals - {key}, options__record_length=report.record_length).delete()
    elif is_ours and "dates" not in upload.options:
        return
    else:
        key, headings = signature(report.header), report.header
    earlier: dict[str, Any] = known.get(key, {})
    options = earlier | {name: report.settled[name] for name in REMEMBERED if name in report.settled}
    if "end_inclusive" not in upload.options and not options.get("end_inclusive"):
        options.pop("end_inclusive", None)  # only the default, which nobody vouched for
    options["columns"] = earlier.get("columns", {}) | upload.options.get("columns", {})
    if widths:
        options["record_length"] = max(report.record_length, earlier.get("record_length", 0))
    if "dates" in upload.options:
        options = ({} if is_ours else options) | {"dates": upload.options["dates"]}
    details = {"headings": headings, "options": options, "by": by, "at": timezone.now()}
    Layout.objects.update_or_create(kind=upload.kind, signature=key, defaults=details)
