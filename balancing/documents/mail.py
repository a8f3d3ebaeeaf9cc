"""Mails documents to Sellers. Each sending is a record, tried again for about a day if it fails."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from celery import shared_task
from django.conf import settings
from django.core.mail import EmailMessage
from django.db import transaction
from django.db.models import Exists, F, OuterRef, QuerySet
from django.utils import timezone

from balancing.documents import files
from balancing.models import Document, Sending

WAIT_MINUTES = (5, 15, 60, 240, 1000)  # after each failed attempt but the last
NO_ADDRESS = "The Seller has no email address on file. Add one, then send it again."


def queue(documents: Iterable[Document], *, by: str) -> None:
    if not settings.MAIL_IS_SET_UP:
        return
    sendings = [Sending(document=document, to=document.seller.email, by=by) for document in documents]
    for sending in sendings:
        if not sending.to:
            sending.state, sending.error = Sending.State.FAILED, NO_ADDRESS
    Sending.objects.bulk_create(sendings)


@shared_task(name="citygate.mail_documents")
def mail_documents() -> None:
    send_due(timezone.now())


def send_due(now: datetime) -> None:
    for sending in Sending.objects.filter(state=Sending.State.WAITING, due_at__lte=now).order_by("id"):
        record = Sending.objects.filter(pk=sending.pk)
        last_try = sending.attempts >= len(WAIT_MINUTES)
        retry_at = now + timedelta(minutes=WAIT_MINUTES[-1 if last_try else sending.attempts])
        # Booking the retry first is also the claim: of two workers, only one finds the attempts unchanged.
        if not record.filter(attempts=sending.attempts).update(attempts=F("attempts") + 1, due_at=retry_at):
            continue
        try:
            _message(sending).send()
        except (OSError, ValueError) as error:
            record.update(state=Sending.State.FAILED if last_try else Sending.State.WAITING, error=str(error))
        else:
            record.update(state=Sending.State.SENT, sent_at=timezone.now(), error="")


def undelivered() -> QuerySet[Sending]:
    """Each document's latest sending, where that has met an error."""
    later = Sending.objects.filter(document=OuterRef("document"), id__gt=OuterRef("id"))
    return Sending.objects.filter(document__superseded_by=None).exclude(error="").exclude(Exists(later))


def _message(sending: Sending) -> EmailMessage:
    document, content = sending.document, sending.document.content
    subject = " ".join(f"{content['utility']}: {content['title']} ({document.number})".split())
    body = f"{content['headline']}\n\nThe document is attached, with its customer detail.\n"
    message = EmailMessage(subject, body, to=[sending.to])
    for format, media_type in files.FORMATS.items():
        message.attach(files.name(document, format), files.draw(document, format), media_type)
    return message


def send_again(document: Document, *, by: str) -> None:
    """To the Seller's address as it is now. A sending that still waits gives way, so only one mail goes."""
    with transaction.atomic():
        waiting = document.sendings.filter(state=Sending.State.WAITING)
        waiting.update(state=Sending.State.FAILED, error=f"Given up when {by} sent it again.")
        queue([document], by=by)
