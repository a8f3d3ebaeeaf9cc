from celery import shared_task
from django.utils import timezone

from balancing.unattended import account_alerts, nightly, runs
from sellers.jobs.claims import claim

THE_SCHEDULE = 0  # a lock like a job's, under a number that no job has


@shared_task(name="citygate.start_due")
def start_due() -> None:
    """Starts whatever the schedule has due. Asked often, so a missed or doubled message changes nothing."""
    with claim(THE_SCHEDULE) as alone:
        if alone:
            runs.start_due(timezone.localdate())
            nightly.start_due(timezone.now())


@shared_task(name="citygate.check_accounts")
def check_accounts() -> None:
    account_alerts.refresh(timezone.localdate())
