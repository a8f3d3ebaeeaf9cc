"""Alerts: shown on the overview while open, and mailed to the supervisors once."""

import logging
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime

from django.conf import settings
from django.contrib.auth.models import User
from django.core.mail import EmailMessage
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from sellers.access import Role
from sellers.jobs import mailing
from sellers.models import Alert, Job
from sellers.models.alerts import AlertSending

log = logging.getLogger(__name__)

MOST_SHOWN = 10


@dataclass(frozen=True)
class Trouble:
    title: str
    detail: str
    link: str
    since: datetime
    key: str = ""  # an alert's
    job: Job | None = None  # or else the job that failed


def raise_alert(key: str, title: str, detail: str, link: str = "") -> None:
    """Opens an alert. An alert that is already open is brought up to date, and not mailed again."""
    says = {"title": title, "detail": detail, "link": link}
    if Alert.objects.filter(key=key, cleared_at=None, **says).exists():
        return
    if Alert.objects.update_or_create(key=key, cleared_at=None, defaults=says)[1]:
        log.warning("Alert: %s %r", title, detail)


def clear(prefix: str, *, but: Collection[str] = ()) -> None:
    """Clears the open alerts whose keys start so."""
    over = Alert.objects.filter(key__startswith=prefix, cleared_at=None).exclude(key__in=but)
    if over.exists():  # on SQLite even an update of nothing waits for the writer
        over.update(cleared_at=timezone.now())


def troubles(leaving_out: str = "") -> list[Trouble]:
    """What the overview lists: open alerts, then failed jobs that nobody has dismissed or done again.

    `leaving_out` is the start of the keys of alerts that the caller works out afresh.
    """
    still_open = Alert.objects.filter(cleared_at=None)
    alerts = (still_open.exclude(key__startswith=leaving_out) if leaving_out else still_open)[:MOST_SHOWN]
    # A job of the schedule's own has an alert instead.
    failed = Job.objects.filter(state=Job.State.FAILED, dismissed=False).exclude(user=None)
    same = {"kind": OuterRef("kind"), "arguments": OuterRef("arguments")}
    done_since = Job.objects.filter(state=Job.State.DONE, id__gt=OuterRef("id"), **same)
    raised = [Trouble(each.title, each.detail, each.link, each.raised_at, each.key) for each in alerts]
    return [*raised, *_unmailed()] + [
        Trouble(f"Failed: {job.title}", job.message, job.get_absolute_url(), job.created_at, job=job)
        for job in failed.exclude(Exists(done_since))[:MOST_SHOWN]
    ]


def supervisors_addresses() -> list[str]:
    supervisors = User.objects.filter(Q(groups__name=Role.SUPERVISOR.group) | Q(is_superuser=True))
    return sorted(set(supervisors.filter(is_active=True).exclude(email="").values_list("email", flat=True)))


def mail_new(now: datetime | None = None) -> None:
    """Mails new alerts to the supervisors.

    An alert counts as mailed once every supervisor has it, so a corrected address still gets it.
    """
    if not settings.MAIL_IS_SET_UP:
        return
    now, addresses = now or timezone.now(), supervisors_addresses()
    for alert in Alert.objects.filter(cleared_at=None, mailed_at=None).order_by("id") if addresses else ():
        for address in addresses:
            AlertSending.objects.get_or_create(alert=alert, to=address, defaults={"due_at": now})
        sendings = alert.sendings.filter(to__in=addresses)
        mailing.send_due(sendings, _message, now)
        if not sendings.exclude(state=mailing.SENT).exists():
            Alert.objects.filter(pk=alert.pk).update(mailed_at=now)


def _message(sending: AlertSending) -> EmailMessage:
    alert = sending.alert
    link = settings.SITE_URL + alert.link if settings.SITE_URL else ""
    subject = " ".join(f"Citygate: {alert.title}".split())
    return EmailMessage(subject, f"{alert.detail}\n\n{link}", to=[sending.to])


def _unmailed() -> list[Trouble]:
    """Each supervisor whom an open alert has not reached, with the server's reason."""
    failures = AlertSending.objects.filter(alert__cleared_at=None, alert__mailed_at=None).exclude(error="")
    latest = {sending.to: sending for sending in failures.select_related("alert").order_by("id")}
    current = supervisors_addresses() if latest else []
    advice = {
        mailing.WAITING: "It will be tried again.",
        mailing.FAILED: "A supervisor can correct the address under Users.",
    }
    return [
        Trouble(
            f"An alert could not be mailed to {address}",
            f"{sending.error.rstrip('.')}. {advice[sending.state]}",
            "",
            sending.alert.raised_at,
        )
        for address, sending in latest.items()
        if address in current
    ]
