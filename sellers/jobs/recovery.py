"""Finding jobs that the broker lost or whose worker died."""

import logging
from datetime import datetime, timedelta

from sellers.jobs.claims import WHOLE, claim
from sellers.jobs.starting import send
from sellers.models import Job

log = logging.getLogger(__name__)

# Short, because sending a job twice does no harm.
PATIENCE = timedelta(seconds=15)


def resume_stalled(now: datetime) -> None:
    # Without their arguments, which a newer version may have written.
    for job in Job.objects.filter(state__in=Job.UNFINISHED).defer("arguments", "result").order_by("id"):
        if job.state == Job.State.QUEUED and now - job.created_at < PATIENCE:
            continue
        left = job.parts.filter(result=None).values_list("number", flat=True)
        if _is_idle(job, WHOLE) and (not left or any(_is_idle(job, number) for number in left)):
            log.info("Nobody is working on job %d, or on a part of it, so it is sent again", job.pk)
            send(job)


def _is_idle(job: Job, part: int) -> bool:
    with claim(job.pk, part) as got:
        return got
