"""Doing a job, or one part of it, once."""

import logging
from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.db.models import F
from django.utils import timezone
from django.utils.module_loading import import_string

from sellers.access import has_role
from sellers.jobs.claims import claim, forget
from sellers.jobs.ending import MOST_ATTEMPTS, finish, give_up, recording_failure
from sellers.jobs.kinds import FanOut, Outcome, find, name_of
from sellers.jobs.progress import report
from sellers.jobs.starting import send
from sellers.logs import naming
from sellers.models import Job, JobPart
from sellers.refusal import Problem, Refusal
from sellers.version import VERSION

log = logging.getLogger(__name__)


def run(job_id: int) -> None:
    """Takes the job's next step: its handler or, once its parts are in, what follows them."""
    with naming(job_id):
        with claim(job_id) as got:
            job = _unfinished(job_id) if got else None
            if job and _is_another_versions(job):
                _forget_parts(job)
            if job is None or job.parts.filter(result=None).exists():
                return
            _attempt(job)
        if _unfinished(job_id):
            send(job)  # only now, or the chord's end could find the job still claimed
        else:
            forget(job_id)


def run_part(job_id: int, number: int) -> None:
    with naming(job_id), claim(job_id, number) as got:
        # The part is read first: if the job is then spread afresh, this row is gone and takes no result.
        part = JobPart.objects.filter(job=job_id, number=number, result=None).first() if got else None
        job = _unfinished(job_id) if part else None
        if part is None or job is None or job.spread is None or _is_another_versions(job):
            return
        if part.attempts >= MOST_ATTEMPTS:
            give_up(job)
            return
        row = JobPart.objects.filter(pk=part.pk)
        row.update(attempts=F("attempts") + 1)
        with recording_failure(job):
            row.update(result=import_string(job.spread["each"])(job.spread["plan"], number))
            _report_parts(job)


class _Results(Sequence[bytes]):
    """A job's parts, each read only when it is asked for: together they may be gigabytes."""

    def __init__(self, job: Job) -> None:
        self.ids = list(job.parts.order_by("number").values_list("id", flat=True))

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, slice):
            return [self[each] for each in range(len(self))[at]]
        return JobPart.objects.values_list("result", flat=True).get(pk=self.ids[at])


def _unfinished(job_id: int) -> Job | None:
    return Job.objects.filter(pk=job_id, state__in=Job.UNFINISHED).first()


def _is_another_versions(job: Job) -> bool:
    return job.spread is not None and job.spread.get("version") != VERSION


def _forget_parts(job: Job) -> None:
    """Throws away the parts that another version worked out.

    The job starts again from its handler, so that two versions' arithmetic is never added together.
    """
    log.info("%r was begun by another version of Citygate, so it starts again", job.title)
    job.spread, job.attempts = None, 0
    with transaction.atomic():
        job.save(update_fields=["spread", "attempts"])
        job.parts.all().delete()


def _attempt(job: Job) -> None:
    if job.attempts >= MOST_ATTEMPTS:
        give_up(job)
        return
    job.state, job.attempts = Job.State.RUNNING, job.attempts + 1
    job.started_at = job.started_at or timezone.now()
    job.save(update_fields=["state", "attempts", "started_at"])
    log.info(
        "%s %r for %s, attempt %d", "Gathering" if job.spread else "Starting", job.title, job.by, job.attempts
    )
    with recording_failure(job):
        handler, role = find(job.kind)
        if job.user and role and not has_role(job.user, role):
            lost = f"{job.by} no longer has the {role.group} role."
            raise Refusal(Problem("role", lost, "Ask someone who has it to start this again."))
        if job.spread:
            ended = import_string(job.spread["then"])(job, job.spread["plan"], _Results(job))
        else:
            ended = handler(job, **job.arguments)
        if isinstance(ended, FanOut):
            _fan_out(job, ended)
        else:
            finish(job, ended or Outcome("Done."))


def _fan_out(job: Job, fan_out: FanOut) -> None:
    steps = {"each": name_of(fan_out.each), "then": name_of(fan_out.then)}
    job.spread = {"version": VERSION, "plan": fan_out.plan, **steps}
    job.attempts = 0
    with transaction.atomic():
        job.save(update_fields=["spread", "attempts"])
        job.parts.all().delete()
        JobPart.objects.bulk_create(JobPart(job=job, number=number) for number in range(fan_out.parts))
    _report_parts(job)


def _report_parts(job: Job) -> None:
    done, total = job.parts.exclude(result=None).count(), job.parts.count()
    report(job, f"{done} of {total} batches worked out", done, total + 1)
