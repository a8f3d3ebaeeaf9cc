"""The drop folder: files put in `KIND/` are loaded and then moved to `done/` or `failed/`."""

import logging
import os
import re
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from itertools import count, takewhile
from pathlib import Path

from django.conf import settings
from django.db import Error
from django.urls import reverse
from django.utils import timezone

from sellers import jobs
from sellers.access import Role
from sellers.db.lock import writing
from sellers.files import doubted, file_store, loading
from sellers.files.faults import shown
from sellers.files.registry import kinds
from sellers.jobs import alerts
from sellers.jobs.kinds import name_of
from sellers.models import Job, Upload
from sellers.refusal import Refusal

log = logging.getLogger(__name__)

BY = "the drop folder"
QUIET = timedelta(seconds=60)  # a file must lie untouched this long
AFTER_FAILURE = timedelta(minutes=30)  # or a file that kills its worker would do so without pause
STOPPED = "drop-job"
FIRST = ("sellers", "rate-classes", "index-points", "rates", "customers")  # what other files refer to
_UNFINISHED = re.compile(r"^[.~]|\.(tmp|part|partial|filepart|crdownload)$|^(thumbs\.db|desktop\.ini)$", re.I)


@dataclass(frozen=True)
class Dropped:
    kind: str
    path: Path
    state: os.stat_result

    def is_quiet(self, now: datetime) -> bool:
        # The inode's time, since a copy may keep its source's time of modification.
        return now.timestamp() - self.state.st_ctime >= QUIET.total_seconds()

    def is_unchanged(self) -> bool:
        now = self.path.stat()
        return (now.st_size, now.st_ctime_ns) == (self.state.st_size, self.state.st_ctime_ns)


def ready(now: datetime) -> list[Dropped]:
    """The dropped files in the order of loading, up to the first that is still being written."""
    waiting: list[Dropped] = []
    names = [name for name, kind in kinds().items() if kind.role <= Role.CLERK]
    for kind in dict.fromkeys([*FIRST, *names]):
        folder = Path(settings.DROP_FOLDER) / kind
        folder.mkdir(parents=True, exist_ok=True)
        paths = (path for path in folder.iterdir() if path.is_file() and not path.is_symlink())
        files = [Dropped(kind, path, path.stat()) for path in paths if not _UNFINISHED.search(path.name)]
        waiting += sorted(files, key=lambda file: (file.state.st_mtime_ns, file.path.name))
    return list(takewhile(lambda file: file.is_quiet(now), waiting))


def start_if_needed(now: datetime) -> None:
    earlier = Job.objects.filter(kind=name_of(empty_folder))
    last = earlier.order_by("id").last()
    if last and last.state == Job.State.FAILED:
        alerts.raise_alert(
            STOPPED, "The drop folder could not be loaded", last.message, last.get_absolute_url()
        )
        if last.finished_at and now - last.finished_at < AFTER_FAILURE:
            return
    elif last and last.state == Job.State.DONE:
        alerts.clear(STOPPED)
    running = earlier.filter(state__in=Job.UNFINISHED)
    if ready(now) and not running.exists():
        with writing():
            if not running.exists():
                jobs.start(empty_folder, "Load the drop folder", None)


@jobs.kind(Role.CLERK)
def empty_folder(job: Job) -> jobs.Outcome:
    files, ended = ready(timezone.now()), []
    for number, file in enumerate(files):
        jobs.report(job, f"Loading {shown(file.path.name)}", number, len(files))
        if (outcome := take(file)) is None:
            break
        ended.append(outcome)
    return jobs.Outcome(
        f"{ended.count('done')} done, {ended.count('failed')} failed.", link=reverse("imports:list")
    )


def take(file: Dropped) -> str | None:
    """Loads a dropped file, and says how that ended.

    done, failed, or None if the file has changed. One loaded but not yet moved is skipped next time.
    """
    upload = None
    try:
        file_store.refuse_if_too_large(file.state.st_size)
        with file.path.open("rb") as source, file_store.copied(source) as copy:
            if not file.is_unchanged():
                return None
            upload = loading.new_upload(file.kind, file.path.name, copy, by=BY)
            try:
                doubted.raise_alert(upload, loading.load(upload, by=BY, copy=copy))
            except loading.RefusedFile as refusal:
                # Kept as an upload, so that a clerk can answer its questions in the browser.
                upload = loading.new_upload(file.kind, file.path.name, copy, by=BY)
                upload.status, upload.report = Upload.Status.REFUSED, asdict(refusal.examined.report)
                copy.keep()
                upload.save()
                raise
    except Error:
        raise  # the database's trouble, not the file's
    except Exception as error:
        if not isinstance(error, Refusal | OSError):
            log.exception("Could not load %r", file.path.name)
        return _fail(file, str(error), upload if upload and upload.pk else None)
    if file.is_unchanged():
        _move(file, "done")
    return "done"


def _fail(file: Dropped, why: str, upload: Upload | None) -> str:
    title = f"{shown(file.path.name)} in the drop folder was refused"
    if upload:
        alerts.raise_alert(upload.alert_key, title, why[:2000], upload.get_absolute_url())
    else:
        alerts.raise_alert(f"drop:{file.kind}", title, why[:2000], reverse("imports:list"))
    moved = _move(file, "failed")
    moved.with_name(f"{moved.name}.errors.txt").write_text(f"{why}\n", encoding="utf-8", errors="replace")
    return "failed"


def _move(file: Dropped, outcome: str) -> Path:
    folder = Path(settings.DROP_FOLDER) / outcome / file.kind
    folder.mkdir(parents=True, exist_ok=True)
    name = os.fsdecode(os.fsencode(file.path.name)[-200:])
    names = (name if number == 1 else f"{number}-{name}" for number in count(1))
    return file.path.rename(next(folder / name for name in names if not (folder / name).exists()))
