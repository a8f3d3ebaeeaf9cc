from celery import shared_task
from django.utils import timezone

from sellers.jobs import alerts, recovery, running


@shared_task(name="citygate.run_job")
def run_job(*, job_id: int) -> None:
    running.run(job_id)


@shared_task(name="citygate.run_part", ignore_result=False)  # a chord counts its parts' results
def run_part(*, job_id: int, number: int) -> None:
    running.run_part(job_id, number)


@shared_task(name="citygate.resume_stalled")
def resume_stalled() -> None:
    recovery.resume_stalled(timezone.now())


@shared_task(name="citygate.mail_alerts")
def mail_alerts() -> None:
    alerts.mail_new()
