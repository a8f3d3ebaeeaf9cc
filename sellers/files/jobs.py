"""The browser's work on files, as jobs. Each may be run again after a worker dies."""

from dataclasses import asdict
from typing import Any

from django.contrib.auth.models import AnonymousUser, User
from django.core.exceptions import PermissionDenied
from django.db import transaction

from sellers import jobs
from sellers.access import Role, has_role
from sellers.files import loading, reversal
from sellers.files.examining import Progress
from sellers.files.registry import kind_named
from sellers.jobs.kinds import Handler
from sellers.models import Job, Upload
from sellers.refusal import Problem, Refusal

_Status = Upload.Status


def check_role(user: User | AnonymousUser, kind: str) -> None:
    role = kind_named(kind).role
    if not has_role(user, role):
        raise PermissionDenied(f"Files of this kind need the {role.group} role.")


def start_preview(upload: Upload, user: User | AnonymousUser, options: dict[str, Any]) -> None:
    _start(upload, user, preview_upload, "Read", Upload.OPEN, {"status": _Status.READING, "options": options})


def start_load(upload: Upload, user: User | AnonymousUser, **how: bool) -> None:
    """Starts the job that loads an upload. `how` is hold, again and remember."""
    _start(
        upload,
        user,
        load_upload,
        "Load",
        (_Status.READY, _Status.REFUSED),
        {"status": _Status.LOADING},
        **how,
    )


def start_reversal(upload: Upload, user: User | AnonymousUser, reason: str) -> None:
    _start(upload, user, reverse_upload, "Reverse", (_Status.LOADED,), {}, reason=reason)


def _start(
    upload: Upload,
    user: User | AnonymousUser,
    handler: Handler,
    verb: str,
    statuses: tuple[str, ...],
    changes: dict[str, Any],
    **arguments: Any,
) -> None:
    """Starts nothing if the upload has moved on since the clerk saw it, as after a double click."""
    check_role(user, upload.kind)
    with transaction.atomic():
        same = Upload.objects.select_for_update().filter(pk=upload.pk, job=upload.job_id, status__in=statuses)
        if same.first() and (upload.job is None or upload.job.is_finished):
            job = jobs.start(handler, f"{verb} {upload}", user, upload_id=upload.pk, **arguments)
            same.update(job=job, **changes)


@jobs.kind(Role.CLERK)
def preview_upload(job: Job, *, upload_id: int) -> jobs.Outcome:
    upload = _upload(job, upload_id)
    report = loading.preview(upload, upload.path, _progress(job)).report
    if report.open_questions and not report.problems:
        report.problems = report.open_questions
    status = _Status.REFUSED if report.problems or report.faults else _Status.READY
    Upload.objects.filter(pk=upload_id, status=_Status.READING).update(status=status, report=asdict(report))
    return jobs.Outcome("The file has been read.", link=upload.get_absolute_url())


@jobs.kind(Role.CLERK)
def load_upload(job: Job, *, upload_id: int, hold: bool, again: bool, remember: bool) -> jobs.Outcome:
    upload = _upload(job, upload_id)
    waiting = Upload.objects.filter(pk=upload_id, status=_Status.LOADING)
    if waiting.exists():
        try:
            report = loading.load(
                upload, by=job.by, hold=hold, again=again, remember=remember, progress=_progress(job)
            )
        except loading.RefusedFile as refusal:
            waiting.update(status=_Status.REFUSED, report=asdict(refusal.examined.report))
            raise
        if report.already_loaded:
            waiting.update(status=_Status.READY)
            raise Refusal(Problem("loaded", f"This file was {report.already_loaded}.", ""))
    return jobs.Outcome(f"{upload} is loaded.", link=upload.get_absolute_url())


@jobs.kind(Role.CLERK)
def reverse_upload(job: Job, *, upload_id: int, reason: str) -> jobs.Outcome:
    upload = _upload(job, upload_id)
    jobs.report(job, "Putting back what the file changed")
    reversal.reverse(upload, by=job.by, reason=reason)
    return jobs.Outcome(f"{upload} is reversed.", link=upload.get_absolute_url())


def _upload(job: Job, upload_id: int) -> Upload:
    upload = Upload.objects.get(pk=upload_id)
    role = kind_named(upload.kind).role
    if job.user and not has_role(job.user, role):
        raise Refusal(
            Problem("role", f"Files of this kind need the {role.group} role.", "Ask someone who has it.")
        )
    return upload


def _progress(job: Job) -> Progress:
    return lambda percent, step: jobs.report(job, step, percent, 100)
