"""Making a large download, and clearing it away a day later."""

import io
import time
from datetime import timedelta
from email.message import Message
from functools import partial
from pathlib import Path
from urllib.parse import unquote, urlsplit

from celery import shared_task
from django.conf import settings
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.core.handlers.wsgi import WSGIRequest
from django.db.models import QuerySet
from django.http import FileResponse, Http404
from django.urls import resolve, reverse

from sellers import jobs, pacing
from sellers.jobs.kinds import name_of
from sellers.models import Job
from sellers.refusal import Problem, Refusal

KEPT_FOR = timedelta(days=1)
MOST_AT_ONCE = 2  # for each user, so that downloads cannot take every worker from a close
GONE = Problem("no_download", "This download is no longer open to you.", "Go back to its page and ask again.")


def start(user: User, address: str) -> Job:
    """Starts a job that prepares a large download.

    Asking twice, as by a double click, gives the job that is already under way.
    """
    under_way = list(of(user).filter(state__in=Job.UNFINISHED))
    for job in under_way:
        if job.arguments["address"] == address:
            return job
    if len(under_way) >= MOST_AT_ONCE:
        message = f"You already have {len(under_way)} large downloads being prepared."
        raise Refusal(Problem("busy", message, "Ask for the other again when one is ready."))
    return jobs.start(prepare, "Prepare a download", user, address=address)


def of(user: User) -> QuerySet[Job]:
    return Job.objects.filter(kind=name_of(prepare), user=user)


def path_of(job: Job) -> Path:
    # With the time, because a restored database gives its numbers out again.
    return settings.HOME / "downloads" / f"{job.pk}-{job.created_at:%Y%m%d%H%M%S%f}"


@jobs.kind(None)
def prepare(job: Job, *, address: str) -> jobs.Outcome:
    with pacing.following(partial(_report, job)):
        response = _ask(address, job.user)
    target = path_of(job)
    target.parent.mkdir(exist_ok=True)
    source = response.file_to_stream
    assert source
    with source, target.open("wb") as copy:  # not the response's own `close`, which ends the connection too
        copy.writelines(response)
    header = Message()
    header["Content-Disposition"] = response["Content-Disposition"]
    result = {"name": header.get_filename(), "type": response["Content-Type"], "bytes": target.stat().st_size}
    return jobs.Outcome(f"{result['name']} is ready.", reverse("download", args=[job.pk]), result)


@shared_task(name="citygate.clear_downloads")
def clear_downloads() -> None:
    for file in (settings.HOME / "downloads").glob("*"):
        if time.time() - file.stat().st_mtime > KEPT_FOR.total_seconds():
            file.unlink(missing_ok=True)


def _ask(address: str, user: User | None) -> FileResponse:
    """The view checks the user's role and narrows its rows, just as it does for the browser."""
    if user is None or not user.is_active:
        raise Refusal(GONE)
    parts = urlsplit(address)
    asked = {"PATH_INFO": unquote(parts.path, "latin-1"), "QUERY_STRING": parts.query}
    request = WSGIRequest({**asked, "REQUEST_METHOD": "GET", "wsgi.input": io.BytesIO()})
    request.user = user
    try:
        match = request.resolver_match = resolve(request.path_info)
        response = match.func(request, *match.args, **match.kwargs)
    except (Http404, PermissionDenied):
        raise Refusal(GONE) from None
    if not isinstance(response, FileResponse):
        raise Refusal(GONE)
    return response


def _report(job: Job, written: pacing.Written) -> None:
    step = f"{written.rows:,} rows written"
    if written.documents:
        step = f"Document {written.documents_done + 1:,} of {written.documents:,}; {step}"
    jobs.report(job, step, written.documents_done, written.documents)
