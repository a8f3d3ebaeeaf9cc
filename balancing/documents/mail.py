"""Mails documents to Sellers. Each sending is a record, tried again for about a day if it fails."""

from collections.abc import Iterable
from datetime import datetime

from celery import shared_task
from django.conf import settings
from django.core.mail import EmailMessage
from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.urls import reverse
from django.utils import timezone

from balancing.documents import files
from balancing.models import Document, Sending
from sellers.jobs import mailing

ENCODED_SIZE = 1.37  # of an attachment in a mail, to the file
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
    mailing.send_due(Sending.objects.all(), _message, now)


def undelivered() -> QuerySet[Sending]:
    """Each document's latest sending, where that has met an error."""
    later = Sending.objects.filter(document=OuterRef("document"), id__gt=OuterRef("id"))
    return Sending.objects.filter(document__superseded_by=None).exclude(error="").exclude(Exists(later))


def _message(sending: Sending) -> EmailMessage:
    document, content = sending.document, sending.document.content
    subject = " ".join(f"{content['utility']}: {content['title']} ({document.number})".split())
    drawn = {format: files.draw(document, format) for format in files.FORMATS}
    enclosed = "The document is attached, with its customer detail."
    if sum(map(len, drawn.values())) * ENCODED_SIZE > settings.MAIL_LIMIT_BYTES:
        drawn, enclosed = {"pdf": drawn["pdf"]}, _where_the_detail_is(document)
    body = "\n\n".join(filter(None, (content["headline"], content.get("due"), enclosed)))
    message = EmailMessage(subject, f"{body}\n", to=[sending.to])
    for format, data in drawn.items():
        message.attach(files.name(document, format), data, files.FORMATS[format])
    return message


def _where_the_detail_is(document: Document) -> str:
    link = settings.SITE_URL + reverse("portal:document", args=[document.number])
    return (
        "The document is attached. Its customer detail is too large to mail, so download it from the portal"
        + (f":\n\n{link}\n\n" if settings.SITE_URL else ", under Documents. ")
        + "If you have no sign-in, ask us for one."
    )


def send_again(document: Document, *, by: str) -> None:
    """Mails a document again, to the Seller's address as it is now.

    A sending that still waits gives way, so only one mail goes.
    """
    with transaction.atomic():
        waiting = document.sendings.filter(state=Sending.State.WAITING)
        waiting.update(state=Sending.State.FAILED, error=f"Given up when {by} sent it again.")
        queue([document], by=by)
