"""Starts the notice or close that is due, one at a time, oldest first.

A blocked run is tried again when anything has changed, and otherwise daily. It does not hold up the other
kind: Sellers need their notice even while a close waits for a price.
"""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Max
from django.urls import reverse

from balancing import books
from balancing import jobs as run_jobs
from balancing.closing import approval
from balancing.doubts import acceptances
from balancing.drafts.scope import CLOSE, NOTICE, Request
from balancing.models import Schedule, Utility
from balancing.rules import timetable
from balancing.unattended import backlog
from sellers import facts, jobs
from sellers.access import Role
from sellers.jobs import alerts
from sellers.jobs.kinds import name_of
from sellers.models import Act, Job
from sellers.month import Month

WAITING = ("blocked:", "held:")  # how the keys of its alerts begin


@dataclass(frozen=True, order=True)
class ScheduledRun:
    due: date
    kind: str
    month: Month

    @property
    def title(self) -> str:
        return run_jobs.title(Request(self.kind, self.month, self.due))

    @property
    def link(self) -> str:
        return reverse(self.kind, args=[self.month])


def coming(schedule: Schedule) -> list[ScheduledRun]:
    """The next close and the next notice, in the order they fall due. None before the first notice.

    A month whose notice was withdrawn is left to a person.
    """
    close, notice = books.next_close_month(), books.next_notice_month()
    if close is None or notice is None:
        return []
    upcoming = scheduled_runs(schedule, close=close, notice=notice)
    return [
        scheduled
        for scheduled in upcoming
        if not (scheduled.kind == NOTICE and books.is_withdrawn(scheduled.month))
    ]


def scheduled_runs(schedule: Schedule, *, close: Month, notice: Month) -> list[ScheduledRun]:
    return sorted(
        [
            ScheduledRun(timetable.close_due(close, schedule.close_business_day), CLOSE, close),
            ScheduledRun(timetable.notice_due(notice, schedule.notice_day), NOTICE, notice),
        ]
    )


def start_due(today: date) -> None:
    own = Job.objects.filter(kind=name_of(run_due))
    if own.filter(state__in=Job.UNFINISHED).exists():
        return
    acceptances.clear_settled_alerts()
    schedule = Schedule.current()
    backlog.keep_alert(schedule, today)
    due = _due(schedule, today)
    alerts.clear("blocked:", but=[_key("blocked", scheduled) for scheduled in due if not _is_held(scheduled)])
    alerts.clear("held:", but=[_key("held", scheduled) for scheduled in due if _is_held(scheduled)])
    last_act = Act.objects.aggregate(last=Max("id", default=0))["last"]
    seen = f"{today}, change {facts.latest_change()}, act {last_act}"

    to_try = []
    for scheduled in due:
        # Sellers must have a notice, so at the last moment its doubts give way to an alert.
        must_go = scheduled.kind == NOTICE and today >= timetable.last_business_day_before(scheduled.month)
        request = Request(
            scheduled.kind, scheduled.month, today, strict=not must_go, alert_if_doubted=must_go
        )
        last = own.filter(title=scheduled.title).first()
        if _is_held(scheduled):
            remedy = "It is posted when a supervisor approves it."
            alerts.raise_alert(
                _key("held", scheduled), f"{scheduled.title} waits for approval", remedy, scheduled.link
            )
        elif last and last.state != Job.State.DONE:
            causes = "\n".join(map(str, last.problems)) or last.message
            if last.arguments["seen"] != seen:
                to_try.append(request)
            is_doubted = any(each.code == acceptances.OPEN_DOUBTS for each in last.problems)
            alerts.raise_alert(
                _key("blocked", scheduled),
                blocked_title(scheduled, is_doubted=is_doubted),
                causes,
                scheduled.link,
            )
        else:
            to_try.append(request)
    if to_try:
        jobs.start(run_due, run_jobs.title(to_try[0]), None, request=to_try[0].as_json(), seen=seen)


@jobs.kind(Role.SUPERVISOR)
def run_due(job: Job, *, request: dict[str, Any], seen: str) -> jobs.Outcome | jobs.FanOut:
    """Runs a scheduled notice or close.

    `seen` stays on the job, to tell whether anything has changed since this try.
    """
    return run_jobs.run(job, request=request)


def waiting_run(alert_key: str, today: date) -> ScheduledRun | None:
    """The run that one of the `WAITING` alerts is about, unless it no longer waits in that way."""
    due = _due(Schedule.current(), today)
    return next(
        (
            scheduled
            for scheduled in due
            if _key("held" if _is_held(scheduled) else "blocked", scheduled) == alert_key
        ),
        None,
    )


def was_refused(scheduled: ScheduledRun) -> bool:
    """Whether its last try met blockers or doubts, which a preview can look for again, and did not fail."""
    tries = Job.objects.filter(kind=name_of(run_due), title=scheduled.title)
    last = tries.exclude(state__in=Job.UNFINISHED).first()
    return bool(last and last.state == Job.State.REFUSED)


def blocked_title(scheduled: ScheduledRun, *, is_doubted: bool) -> str:
    return f"{scheduled.title} {'waits for its doubts to be settled' if is_doubted else 'is blocked'}"


def _due(schedule: Schedule, today: date) -> list[ScheduledRun]:
    upcoming = coming(schedule) if schedule.enabled else []
    return [
        scheduled
        for scheduled in upcoming
        if scheduled.due <= today and not backlog.is_left_to_a_person(scheduled.month, schedule)
    ]


def _is_held(scheduled: ScheduledRun) -> bool:
    return (
        scheduled.kind == CLOSE
        and Utility.current().closes_need_approval
        and bool(approval.held(scheduled.month))
    )


def _key(state: str, scheduled: ScheduledRun) -> str:
    return f"{state}:{scheduled.kind}:{scheduled.month}"


Turn = ScheduledRun  # released name
