"""Sending a recorded mail: once, tried again for about a day, and never again after a permanent refusal."""

import logging
import smtplib
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage
from django.db.models import F, QuerySet
from django.utils import timezone

log = logging.getLogger(__name__)

WAITING, SENT, FAILED = "waiting", "sent", "failed"
WAIT_MINUTES = (5, 15, 60, 240, 1000)  # after each failed attempt but the last


def send_due(sendings: QuerySet[Any], compose: Callable[[Any], EmailMessage], now: datetime) -> None:
    """Sends the mail that is due.

    Each row is for one address, because Django does not say when a server refuses some of several.

    A row has `to`, `state`, `attempts`, `due_at`, `sent_at` and `error`.
    """
    if not settings.MAIL_IS_SET_UP:  # a restored copy may hold waiting mail, and Django would try this host
        return
    for sending in sendings.filter(state=WAITING, due_at__lte=now).order_by("id"):
        record = sendings.model.objects.filter(pk=sending.pk)
        last_try = sending.attempts >= len(WAIT_MINUTES)
        retry_at = now + timedelta(minutes=WAIT_MINUTES[-1 if last_try else sending.attempts])
        # Booking the retry first is also the claim: of two workers, only one finds the attempts unchanged.
        if not record.filter(attempts=sending.attempts).update(attempts=F("attempts") + 1, due_at=retry_at):
            continue
        try:
            compose(sending).send()
        except (OSError, ValueError) as error:
            state = FAILED if last_try or _is_permanent(error) else WAITING
            record.update(state=state, error=reason(error))
            log.warning("Could not mail %s (now %s): %s", sending, state, reason(error))
        else:
            record.update(state=SENT, sent_at=timezone.now(), error="")


def reason(error: Exception) -> str:
    """The server's own code and words, where it gave any."""
    reply = _reply(error)
    return f"{reply[0]} {reply[1]}" if reply else str(error)


def _is_permanent(error: Exception) -> bool:
    """Whether trying again would be useless.

    A refused password or sender is the installation's fault, and the mail should go once it is mended.
    """
    reply = _reply(error)
    about_message = isinstance(error, smtplib.SMTPRecipientsRefused | smtplib.SMTPDataError)
    return reply is not None and (reply[0] == 552 or (about_message and reply[0] >= 500 and reply[0] != 530))


def _reply(error: Exception) -> tuple[int, str] | None:
    words: bytes | str
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        code, words = next(iter(error.recipients.values()))
    elif isinstance(error, smtplib.SMTPResponseException):
        code, words = error.smtp_code, error.smtp_error
    else:
        return None
    text = words.decode(errors="replace") if isinstance(words, bytes) else words
    return code, " ".join(text.replace("\0", " ").split())
