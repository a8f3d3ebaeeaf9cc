"""Alerts: shown on the overview while open, and mailed to the supervisors once."""

import logging
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime

from django.conf import settings
from django.contrib.auth.models import User
from django.core.mail import send_mail
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from sellers.access import Role
from sellers.models import Alert, Job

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
    """An alert that is already open is brought up to date, and not mailed again."""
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


def troubles() -> list[Trouble]:
    """For the overview: open alerts, then failed jobs that nobody has dismissed or done again."""
    alerts = Alert.objects.filter(cleared_at=None)[:MOST_SHOWN]
    # A job of the schedule's own has an alert instead.
    failed = Job.objects.filter(state=Job.State.FAILED, dismissed=False).exclude(user=None)
    same = {"kind": OuterRef("kind"), "arguments": OuterRef("arguments")}
    done_since = Job.objects.filter(state=Job.State.DONE, id__gt=OuterRef("id"), **same)
    return [Trouble(each.title, each.detail, each.link, each.raised_at, each.key) for each in alerts] + [
        Trouble(f"Failed: {job.title}", job.message, job.get_absolute_url(), job.created_at, job=job)
        for job in failed.exclude(Exists(done_since))[:MOST_SHOWN]
    ]


def mail_new() -> None:
    if not settings.MAIL_IS_SET_UP:
        return
    supervisors = User.objects.filter(Q(groups__name=Role.SUPERVISOR.group) | Q(is_superuser=True))
    addresses = sorted(
        set(supervisors.filter(is_active=True).exclude(email="").values_list("email", flat=True))
    )
    for alert in Alert.objects.filter(cleared_at=None, mailed_at=None).order_by("id") if addresses else ():
        # Marked first, so that of two workers only one sends it.
        if not Alert.objects.filter(pk=alert.pk, mailed_at=None).update(mailed_at=timezone.now()):
            continue
        link = settings.SITE_URL + alert.link if settings.SITE_URL else ""
        try:
            send_mail(
                " ".join(f"Citygate: {alert.title}".split()), f"{alert.detail}\n\n{link}", None, addresses
            )
        except (OSError, ValueError) as error:
            Alert.objects.filter(pk=alert.pk).update(mailed_at=None)
            log.warning("The alert %r could not be mailed, and will be tried again: %s", alert.title, error)
