"""Doing a job, once, and recording how it ended."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

from django.db import Error, connection
from django.utils import timezone

from sellers.access import has_role
from sellers.jobs.claims import claim
from sellers.jobs.kinds import Outcome, find
from sellers.logs import naming
from sellers.models import Job
from sellers.refusal import Problem, Refusal

log = logging.getLogger(__name__)

MOST_ATTEMPTS = 3


def run(job_id: int) -> None:
    with naming(job_id), claim(job_id) as got:
        job = Job.objects.filter(pk=job_id, state__in=Job.UNFINISHED).first() if got else None
        if job is None:
            return
        if job.attempts >= MOST_ATTEMPTS:
            give_up(job)
            return
        job.state, job.attempts, job.started_at = Job.State.RUNNING, job.attempts + 1, timezone.now()
        job.save(update_fields=["state", "attempts", "started_at"])
        log.info("Started %r for %s (attempt %d)", job.title, job.by, job.attempts)
        with recording_failure(job):
            handler, role = find(job.kind)
            if job.user and not has_role(job.user, role):
                lost = f"{job.by} no longer has the {role.group} role."
                raise Refusal(Problem("role", lost, "Ask someone who has it to start this again."))
            finish(job, handler(job, **job.arguments) or Outcome("Done."))


def finish(job: Job, outcome: Outcome) -> None:
    """Inside a transaction, the job is done if and only if that transaction commits."""
    _end(job, Job.State.DONE, **asdict(outcome))


def give_up(job: Job) -> None:
    message = f"Its worker stopped {MOST_ATTEMPTS} times before finishing it, perhaps for lack of memory."
    _end(job, Job.State.FAILED, message=f"{message} Check the worker's log, then start it again.")


@contextmanager
def recording_failure(job: Job) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        causes = [asdict(problem) for problem in refusal.problems]
        _end(job, Job.State.REFUSED, message="Nothing was stored.", causes=causes)
    except Exception as error:
        if isinstance(error, Error) and not (connection.connection and connection.is_usable()):
            log.warning("Lost the database; the job will be resumed: %s", error)
            connection.close()
            return
        log.exception("Unexpected error")
        message = f"It stopped on an unexpected error ({type(error).__name__})."
        _end(
            job, Job.State.FAILED, message=f"{message} The worker's log has the details, under job {job.pk}."
        )


def _end(job: Job, state: str, **fields: Any) -> None:
    unfinished = Job.objects.filter(pk=job.pk, state__in=Job.UNFINISHED)
    if unfinished.update(state=state, finished_at=timezone.now(), **fields):
        log.info("%r is %s: %r", job.title, state, fields["message"])
