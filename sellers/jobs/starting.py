"""Recording a job and handing it to the broker."""

import logging
from typing import Any

from celery import chord, current_app
from django.contrib.auth.models import AnonymousUser, User
from django.core.exceptions import PermissionDenied
from django.db import transaction

from sellers.access import has_role
from sellers.jobs.kinds import Handler, find, name_of
from sellers.models import Job

log = logging.getLogger(__name__)


def start(handler: Handler, title: str, user: User | AnonymousUser | None, /, **arguments: Any) -> Job:
    """Creates a job and queues it.

    `user` is None for the schedule. The job is sent once the current transaction commits.
    """
    _, role = find(name_of(handler))
    if isinstance(user, AnonymousUser) or (user and role and not has_role(user, role)):
        raise PermissionDenied(f"This needs the {role.group} role." if role else "Sign in first.")
    job = Job.objects.create(kind=name_of(handler), title=title[:300], user=user, arguments=arguments)
    transaction.on_commit(lambda: send(job))
    return job


def send(job: Job) -> None:
    """Sends what is left to do. Sending it twice does no harm."""
    left = list(job.parts.filter(result=None).order_by("number").values_list("number", flat=True))
    whole = current_app.signature("citygate.run_job", kwargs={"job_id": job.pk}, immutable=True)
    parts = [current_app.signature("citygate.run_part", kwargs={"job_id": job.pk, "number": n}) for n in left]
    try:
        if parts:
            # Without Redis a chord polls for its parts, and must not do so for ever if one was lost.
            chord(parts, whole).apply_async(interval=0.5, max_retries=3600)
        else:
            whole.apply_async(ignore_result=True)
    except Exception as error:
        log.warning("%s could not be sent, and will be sent again: %s", job, error)
