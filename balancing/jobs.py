"""Notices, closes and redeterminations as background jobs."""

from dataclasses import replace
from typing import Any

from django.contrib.auth.models import AnonymousUser, User
from django.utils import timezone

from balancing.closing.approval import HeldForApproval
from balancing.notices.redetermine import redetermine
from balancing.runs import steps
from balancing.runs.scope import NOTICE, Request
from sellers import jobs
from sellers.access import Role
from sellers.db.lock import writing
from sellers.models import Job


def start(request: Request, user: User | AnonymousUser | None) -> Job:
    """Reissuing, waiving and approving need a supervisor."""
    handler = run_as_supervisor if request.reissue or request.waiver or request.approving else run
    title = f"Notice for {request.month.name}" if request.kind == NOTICE else f"Close of {request.month.name}"
    return jobs.start(handler, title, user, request=request.as_json())


@jobs.kind(Role.CLERK)
def run(job: Job, *, request: dict[str, Any]) -> jobs.Outcome:
    asked = replace(Request.from_json(request), by=job.by, today=timezone.localdate())
    link = f"/{asked.kind}s/{asked.month}/"
    jobs.report(job, "Working out each customer")
    try:
        done = steps.run(
            asked, lambda done, total: jobs.report(job, "Working out each customer", done, total + 1)
        )
    except HeldForApproval as held:
        return jobs.Outcome(str(held), link=link)
    return jobs.Outcome(done, link=link)


@jobs.kind(Role.SUPERVISOR)
def run_as_supervisor(job: Job, *, request: dict[str, Any]) -> jobs.Outcome:
    return run(job, request=request)


@jobs.kind(Role.SUPERVISOR)
def redetermine_profiles(job: Job, *, reason: str, account: str | None) -> jobs.Outcome:
    with writing():
        outcome = jobs.Outcome(redetermine(reason, by=job.by, account=account), link="/plan-years/")
        jobs.finish(job, outcome)
    return outcome
