"""Runs `verify` once a night, and keeps an alert open while the books do not pass.

Books that pass get a seal over the facts and history that are new since the last one.
"""

from datetime import datetime, timedelta

from django.core.management import call_command
from django.utils import timezone

from balancing import seals
from balancing.models import Notice
from balancing.verify import verify
from sellers import jobs
from sellers.access import Role
from sellers.jobs import alerts
from sellers.jobs.kinds import name_of
from sellers.models import Act, Alert, Job

HOUR = 3  # on the clock once every night, daylight saving or not
ALERT = "verify"
MOST_NAMED = 20


def start_due(now: datetime) -> None:
    now = timezone.localtime(now)
    night = now.replace(hour=HOUR, minute=0, second=0, microsecond=0) - timedelta(days=now.hour < HOUR)
    last = Job.objects.filter(kind=name_of(verify_books)).first()
    if last and last.state == Job.State.FAILED and not _passed_since(last):
        alerts.raise_alert(ALERT, "The books could not be verified", last.message, last.get_absolute_url())
    is_due = last is None or last.arguments["night"] < str(night.date()) or _may_be_mended_since(last)
    if is_due and Notice.objects.filter(at__lt=night).exists():
        jobs.start(verify_books, "Nightly check of the books", None, night=str(night.date()))


def _passed_since(check: Job) -> bool:
    """The `verify` command clears the alert when the books pass."""
    return Alert.objects.filter(key=ALERT, cleared_at__gte=check.finished_at or check.created_at).exists()


def _may_be_mended_since(check: Job) -> bool:
    """Whether a failed check is worth running again.

    A revision may have put the books right, and their alert should not then wait for the night.
    """
    return (
        check.is_finished
        and Alert.objects.filter(key=ALERT, cleared_at=None).exists()
        and Act.objects.filter(on_books=True, at__gt=check.created_at).exists()
    )


@jobs.kind(Role.SUPERVISOR)
def verify_books(job: Job, *, night: str) -> jobs.Outcome:
    call_command("clearsessions")  # Django leaves expired ones to a nightly job
    verdict = verify()
    if not verdict.differences:
        alerts.clear(ALERT)
        seal = seals.seal_history(f"Nightly check of {night}") or verdict.seal
        latest = f" The latest seal is number {seal.number}: {seal.digest}" if seal else ""
        return jobs.Outcome(f"The books verify. Closed months recomputed: {len(verdict.closed)}.{latest}")
    count = f"Differences on {night}: {len(verdict.differences):,}. `citygate verify` lists them all."
    detail = "\n".join([count, *verdict.differences[:MOST_NAMED]])
    alerts.raise_alert(ALERT, "The books do not verify", detail, job.get_absolute_url())
    return jobs.Outcome(f"The books do not verify. {detail}")
