"""Reading price files again for an index point that was added after they were loaded.

Only that point's rows are read, so corrections to the file's other rows stand.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import polars as pl
from django.urls import reverse
from django.utils import timezone

from balancing.files.prices import OF_POINT, Prices
from balancing.models import IndexPoint, Price
from sellers import facts
from sellers.db import frames
from sellers.db.lock import writing
from sellers.figures import counted
from sellers.files.columns import match_key
from sellers.files.examining import examine, located
from sellers.files.faults import shown
from sellers.files.kinds.base import FollowUp
from sellers.files.options import Options
from sellers.files.reading.body import read_body
from sellers.files.reading.grids import Grid
from sellers.files.reading.header import find_header
from sellers.files.report import Report
from sellers.files.table import Table
from sellers.jobs import alerts
from sellers.models import Act, Change, Upload
from sellers.refusal import Problem, Refusal

ALERT = "skipped-prices"


@dataclass(frozen=True)
class Skipped:
    upload: Upload
    points: list[str]


def waiting() -> list[Skipped]:
    """The loaded files with rows for a point that is now an index point, oldest first."""
    points = {match_key(point): point for point in IndexPoint.objects.values_list("point", flat=True)}
    uploads = Upload.objects.filter(kind=Prices.name, status=Upload.Status.LOADED).order_by("loaded_at", "pk")
    latest = {upload.checksum: upload for upload in uploads}  # a file loaded again was read afresh
    by_column: dict[tuple[str, ...], list[str]] = {}
    skipped = []
    for upload in sorted(latest.values(), key=lambda each: (each.as_of, each.pk)):
        report = Report(**upload.report)
        if "point" in report.columns:
            names = {
                points[key] for name in _skipped_names(upload, report) if (key := match_key(name)) in points
            }
        else:
            heads = (upload.options.get("point", ""), *report.header)
            if heads not in by_column:
                by_column[heads] = _points_with_columns(upload, report)
            names = {point for point in by_column[heads] if OF_POINT + point not in report.columns}
        if left := sorted(name for name in names if match_key(name) not in report.points_settled):
            skipped.append(Skipped(upload, left))
    return skipped


def offer(skipped: list[Skipped]) -> str:
    points = ", ".join(dict.fromkeys(shown(point) for each in skipped for point in each.points))
    files = counted(len(skipped), "file")
    return (
        f"Prices for {points} were skipped in {files} loaded earlier, and do not count until they are read."
    )


def follow_up() -> FollowUp | None:
    skipped = waiting()
    return (
        FollowUp(offer(skipped), "Read them again", reverse("skipped-prices"), "citygate reread")
        if skipped
        else None
    )


def keep_alert() -> None:
    """The overview offers the files for as long as any waits."""
    if step := follow_up():
        alerts.raise_alert(ALERT, "An index point's prices were skipped", step.text, step.address)
    else:
        alerts.clear(ALERT)


def read_again(*, by: str, dry_run: bool = False) -> Iterator[tuple[Skipped, Report]]:
    """Loads each waiting file's skipped rows, or says in its report why it cannot."""
    for each in waiting():
        with writing():
            each.upload.refresh_from_db()
            settled = each.upload.report.get("points_settled", ())
            if each.upload.status != Upload.Status.LOADED or match_key(each.points[0]) in settled:
                continue  # dealt with meanwhile
            report = _read(each, by, dry_run)
        yield each, report
    if not dry_run:
        keep_alert()


def leave(*, by: str, reason: str) -> None:
    """Stops offering the waiting files."""
    with writing():
        for each in waiting():
            _settle(each)
            what = f"Left the prices of {', '.join(each.points)} in {each.upload} unread"
            Act.objects.create(by=by, what=what[:300], reason=reason)
        keep_alert()


class _OnePoint(Prices):
    """Prices, less other points' rows and whatever a later file or a clerk has said since."""

    def __init__(self, skipped: Skipped) -> None:
        self.skipped = skipped

    def facts(self, table: Table) -> pl.DataFrame:
        upload, points = self.skipped.upload, self.skipped.points
        rows = super().facts(table).filter(pl.col("point").is_in(points))
        held = list(upload.held_rows.values_list("row", flat=True))  # they have their own road
        table.forget_faults(held)
        table.report.skipped = 0
        earlier = Change.objects.filter(upload__as_of__lt=upload.as_of) | Change.objects.filter(
            pk__lte=upload.as_of
        )
        earlier |= Change.objects.filter(upload__as_of=upload.as_of, upload__pk__lt=upload.pk)
        later = Price.objects.filter(point__in=points).exclude(change__in=earlier)
        rows = rows.filter(~pl.col("row").is_in(held))
        return rows.join(frames.read(later, "date", "point"), on=["date", "point"], how="anti")


def _read(skipped: Skipped, by: str, dry_run: bool) -> Report:
    upload = skipped.upload
    if not upload.path.is_file():
        report = Report()
        report.refuse([Problem("file", "The kept file is missing from the data folder.", "Load it again.")])
        return report
    examined = examine(_OnePoint(skipped), upload.path, _options(upload), timezone.localdate())
    if examined.difference is not None and not examined.faults and not dry_run:
        facts.record(examined.difference, by=by, upload=upload, note="Rows skipped when it was first loaded")
        _settle(skipped)
    return examined.report


def _settle(skipped: Skipped) -> None:
    report = skipped.upload.report
    report["points_settled"] = [*report.get("points_settled", ()), *map(match_key, skipped.points)]
    skipped.upload.save(update_fields=["report"])


def _options(upload: Upload) -> Options:
    """The options with which the file was first read, whatever layout has been remembered since."""
    columns = {name: heading for name, heading in upload.report["columns"].items() if name in Prices().column}
    given = Options(**upload.options)
    return replace(given, **upload.report["settled"], columns=given.columns | columns)


def _points_with_columns(upload: Upload, report: Report) -> list[str]:
    grid = Grid("", [report.header], lambda: iter(()))
    try:
        places = find_header(Prices(), [grid], _options(upload), {}).places
    except Refusal:
        return []
    return [name.removeprefix(OF_POINT) for name in places if name.startswith(OF_POINT)]


def _skipped_names(upload: Upload, report: Report) -> list[str]:
    if report.points_skipped or not any(note.startswith("Skipped ") for note in report.notes):
        return report.points_skipped
    # The first release counted the other points without listing them.
    known = {match_key(point) for point in facts.read(IndexPoint, upload.as_of, ["point"])["point"]}
    try:
        with located(Prices(), upload.path, _options(upload), Report()) as header:
            table = Table(Prices(), header, _options(upload), Report(), timezone.localdate())
            read_body(table, header.grid.blocks())
            return [
                name for name in table.texts("point").drop_nulls().unique() if match_key(name) not in known
            ]
    except Refusal:
        return []
