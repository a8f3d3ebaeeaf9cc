"""Notices, closes and redeterminations as jobs. A run of several batches is spread over the workers."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.contrib.auth.models import AnonymousUser, User
from django.urls import reverse
from django.utils import timezone

from balancing.closing.approval import HeldForApproval
from balancing.drafts.batch_result import BatchResult
from balancing.drafts.scope import NOTICE, AlreadyDone, Request, Scope, Stale
from balancing.notices.redetermine import redetermine
from balancing.notices.withdraw import withdraw
from balancing.runs import steps
from balancing.runs.redetermining import redetermine_and_reissue
from sellers import jobs
from sellers.access import Role
from sellers.db.lock import writing
from sellers.models import Job
from sellers.month import Month
from sellers.refusal import Refusal


def start(request: Request, user: User | AnonymousUser | None) -> Job:
    """Starts a notice or close as a job. Reissuing, revising, waiving and approving need a supervisor."""
    needs_supervisor = request.reissue or request.revise or request.waiver or request.approving
    return jobs.start(
        run_as_supervisor if needs_supervisor else run, title(request), user, request=request.as_json()
    )


def title(request: Request) -> str:
    what = (
        "Notice for"
        if request.kind == NOTICE
        else "Revision of the close of"
        if request.revise
        else "Close of"
    )
    return f"{what} {request.month.name}"


@jobs.kind(Role.CLERK)
def run(job: Job, *, request: dict[str, Any]) -> jobs.Outcome | jobs.FanOut:
    return _begin(job, _asked_by(job, request), tries=1)


@jobs.kind(Role.SUPERVISOR)
def run_as_supervisor(job: Job, *, request: dict[str, Any]) -> jobs.Outcome | jobs.FanOut:
    return run(job, request=request)


@jobs.kind(Role.SUPERVISOR)
def redetermine_profiles(job: Job, *, reason: str, account: str | None) -> jobs.Outcome:
    with writing():
        outcome = jobs.Outcome(redetermine(reason, by=job.by, account=account), link=reverse("plan-years"))
        jobs.finish(job, outcome)
    return outcome


@jobs.kind(Role.SUPERVISOR)
def redetermine_with_reissue(job: Job, *, request: dict[str, Any], account: str | None) -> jobs.Outcome:
    asked = _asked_by(job, request)
    return _outcome(asked, redetermine_and_reissue(asked, account))


@jobs.kind(Role.SUPERVISOR)
def withdraw_notice(
    job: Job, *, month: str, reason: str, no_gas_delivered: bool, version: int
) -> jobs.Outcome:
    done = withdraw(
        Month.parse(month),
        reason,
        by=job.by,
        today=timezone.localdate(),
        no_gas_delivered=no_gas_delivered,
        version=version,
    )
    return jobs.Outcome(done, link=reverse("notice", args=[month]))


def _asked_by(job: Job, request: dict[str, Any]) -> Request:
    return replace(Request.from_json(request), by=job.by, today=timezone.localdate())


def tally_batch(plan: dict[str, Any], number: int) -> bytes:
    return steps.tally(Scope.load(plan["scope"]), number).dump()


def post_batches(job: Job, plan: dict[str, Any], tallies: Sequence[bytes]) -> jobs.Outcome | jobs.FanOut:
    return _post(job, Scope.load(plan["scope"]), [BatchResult.load(each) for each in tallies], plan["tries"])


def _begin(job: Job, request: Request, tries: int) -> jobs.Outcome | jobs.FanOut:
    try:
        scope = steps.prepare(request)
    except AlreadyDone as done:
        return _outcome(request, str(done))
    if len(scope.batches) > 1:
        return jobs.FanOut(
            {"scope": scope.dump(), "tries": tries}, len(scope.batches), tally_batch, post_batches
        )
    jobs.report(job, "Working out each customer", 1, 4)
    return _post(job, scope, [steps.tally(scope, 0)], tries)


def _post(job: Job, scope: Scope, parts: list[BatchResult], tries: int) -> jobs.Outcome | jobs.FanOut:
    jobs.report(job, "Adding up and posting", 9, 10)
    try:
        return _outcome(scope.request, steps.post(steps.assemble(scope, parts)))
    except HeldForApproval as held:
        return _outcome(scope.request, str(held))
    except Stale:
        if tries >= steps.ATTEMPTS:
            raise Refusal(steps.BUSY) from None
        return _begin(job, scope.request, tries + 1)


def _outcome(request: Request, message: str) -> jobs.Outcome:
    return jobs.Outcome(message, link=reverse(request.kind, args=[request.month]))
