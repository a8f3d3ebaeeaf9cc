"""Loading a file: whole or not at all, and once."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.db import transaction
from django.utils import timezone

from sellers import facts
from sellers.db.lock import writing
from sellers.files import file_store, layouts, limits
from sellers.files.examining import Examined, Progress, examine, no_progress
from sellers.files.faults import BadFile, shown, storable, unreadable
from sellers.files.options import Options
from sellers.files.originals import faulty_rows
from sellers.files.registry import kind_named
from sellers.files.report import Report
from sellers.jobs import alerts
from sellers.models import HeldRow, Upload
from sellers.refusal import Refusal

MOST_REHEARSED = 5000  # a larger change is not tried out, since that would hold up other writers


class RefusedFile(BadFile):
    def __init__(self, found: Examined) -> None:
        super().__init__(found.report.causes())
        self.examined = found
        self.found = found  # released name


def load_file(
    kind: str,
    path: Path,
    *,
    by: str,
    dry_run: bool = False,
    again: bool = False,
    hold: bool = False,
    remember: bool = False,
    **options: Any,
) -> Report:
    kind_named(kind)
    chosen = Options(**options)
    remember = remember or bool(chosen.widths)
    try:
        source = Path(path).open("rb")  # noqa: SIM115
    except OSError as error:
        raise unreadable(
            f"{shown(str(path))} cannot be opened: {error.strerror}.", "Check the path."
        ) from None
    with source, file_store.copied(source) as copy:
        upload = new_upload(kind, Path(path).name, copy, by=by, options=chosen.given())
        if not dry_run:
            return load(upload, by=by, copy=copy, again=again, hold=hold, remember=remember)
        if not again and (skipped := _already_loaded(upload)):
            return skipped
        examined = preview(upload, copy.path)
        _refuse_unless_loadable(examined, hold)
        return examined.report


def new_upload(kind: str, name: str, copy: file_store.Copy, **details: Any) -> Upload:
    name = "".join(letter if letter.isprintable() else "?" for letter in name)[-255:]
    return Upload(kind=kind, name=name, checksum=copy.checksum, size=copy.size, **details)


def preview(upload: Upload, path: Path, progress: Progress = no_progress) -> Examined:
    examined = _examine(upload, path, progress)
    change = examined.difference
    if change and change.new.height + change.replaced.height + change.cancelled.height <= MOST_REHEARSED:
        try:  # the guards of settled months speak only when a change is recorded
            with writing():
                if facts.latest_change() == examined.as_of:
                    facts.record(change, by=upload.by)
                transaction.set_rollback(True)
        except Refusal as refusal:
            examined.report.refuse(refusal.problems)
    return examined


def load(
    upload: Upload,
    *,
    by: str,
    copy: file_store.Copy | None = None,
    again: bool = False,
    hold: bool = False,
    remember: bool = False,
    progress: Progress = no_progress,
) -> Report:
    """Stores the upload's rows and marks it loaded, in one transaction. `copy` is a file not yet kept."""
    path = copy.path if copy else upload.path
    if not again and (skipped := _already_loaded(upload)):
        return skipped
    examined, held = _ready(upload, path, hold, progress)
    progress(60, "Storing the rows")
    with writing():
        if upload.pk and not Upload.objects.select_for_update().filter(pk=upload.pk, status__in=Upload.OPEN):
            upload.refresh_from_db()  # loaded or discarded meanwhile
            return Report(**upload.report)
        if not again and (skipped := _already_loaded(upload)):
            return skipped
        if facts.latest_change() != examined.as_of:
            del examined
            examined, held = _ready(upload, path, hold, no_progress)
        upload.status, upload.loaded_by, upload.loaded_at = Upload.Status.LOADED, by, timezone.now()
        upload.report, upload.as_of = asdict(examined.report), examined.as_of
        upload.save()
        try:
            if examined.difference:
                facts.record(examined.difference, by=by, upload=upload)
        except Refusal as refusal:
            examined.report.refuse(refusal.problems)
            raise RefusedFile(examined) from None
        HeldRow.objects.bulk_create(held, batch_size=1000)
        alerts.clear(upload.alert_key)
        alerts.clear(f"drop:{upload.kind}")
        if remember:
            layouts.remember(upload, examined, by)
        if copy:
            copy.keep()
    return examined.report


def discard(upload: Upload) -> None:
    """Sets aside a file that was never loaded."""
    if Upload.objects.filter(pk=upload.pk, status__in=Upload.OPEN).update(status=Upload.Status.DISCARDED):
        alerts.clear(upload.alert_key)


def earlier_load(upload: Upload) -> Upload | None:
    same = Upload.objects.filter(kind=upload.kind, checksum=upload.checksum, status=Upload.Status.LOADED)
    return same.exclude(pk=upload.pk).order_by("pk").last()


def _already_loaded(upload: Upload) -> Report | None:
    earlier = earlier_load(upload)
    if earlier is None:
        return None
    when = timezone.localtime(earlier.loaded_at)
    return Report(
        already_loaded=f"already loaded as {earlier.name} on {when:%Y-%m-%d} by {earlier.loaded_by}"
    )


def _examine(upload: Upload, path: Path, progress: Progress) -> Examined:
    return examine(kind_named(upload.kind), path, Options(**upload.options), timezone.localdate(), progress)


def _ready(upload: Upload, path: Path, hold: bool, progress: Progress) -> tuple[Examined, list[HeldRow]]:
    examined = _examine(upload, path, progress)
    _refuse_unless_loadable(examined, hold)
    rows = faulty_rows(examined, path, Options(**upload.options))
    return examined, [
        HeldRow(upload=upload, row=row, cells=storable(cells), causes=[storable(cause) for cause in causes])
        for row, cells, causes in rows
    ]


def _refuse_unless_loadable(examined: Examined, hold: bool) -> None:
    if hold and examined.report.faulty > limits.HELD_ROWS:
        examined.report.refuse(
            limits.exceeded("What would be held", limits.HELD_ROWS, "rows", "Correct the file.").problems
        )
    if examined.report.problems or (examined.faults and not hold):
        raise RefusedFile(examined)
