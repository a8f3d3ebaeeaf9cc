"""Recording how a job ended."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

from django.db import connection, transaction
from django.utils import timezone

from sellers.jobs.kinds import Outcome
from sellers.models import Job
from sellers.refusal import Refusal

log = logging.getLogger(__name__)

MOST_ATTEMPTS = 3


def finish(job: Job, outcome: Outcome) -> None:
    """Marks a job as done. Inside a transaction, the job is done if and only if that transaction commits."""
    _end(job, Job.State.DONE, **asdict(outcome))


def give_up(job: Job) -> None:
    message = f"Its worker stopped {MOST_ATTEMPTS} times before finishing it, perhaps for lack of memory."
    remedy = "Its work is stored whole or not at all. Check the worker's log, then start it again."
    _end(job, Job.State.FAILED, message=f"{message} {remedy}")


@contextmanager
def recording_failure(job: Job) -> Iterator[None]:
    claimed_on = connection.connection
    try:
        yield
    except Refusal as refusal:
        causes = [asdict(problem) for problem in refusal.problems]
        _end(job, Job.State.REFUSED, message="Nothing was stored.", causes=causes)
    except Exception as error:
        # Django reconnects when a rollback fails, so a usable connection may no longer hold the claim.
        if connection.connection is not claimed_on or not connection.is_usable():
            log.warning("Lost the database; the job will be resumed: %s", error)
            connection.close()
            return
        log.exception("Unexpected error")
        message = f"It stopped on an unexpected error ({type(error).__name__})."
        _end(job, Job.State.FAILED, message=f"{message} The worker's log has more, under job {job.pk}.")


def _end(job: Job, state: str, **fields: Any) -> None:
    unfinished = Job.objects.filter(pk=job.pk, state__in=Job.UNFINISHED)
    with transaction.atomic():
        if unfinished.update(state=state, finished_at=timezone.now(), spread=None, **fields):
            job.parts.all().delete()
            said = " ".join([fields["message"], *(each["message"] for each in fields.get("causes", [])[:5])])
            transaction.on_commit(lambda: log.info("%r ended as %s: %r", job.title, state, said))
