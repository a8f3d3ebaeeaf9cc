"""Mailing documents, against a real SMTP server on loopback."""

from datetime import timedelta

import pytest
from django.utils import timezone

from balancing.documents import mail
from balancing.models import Sending, Utility
from sellers.models import Seller
from tests.office import text


@pytest.fixture
def acme(books):
    Utility(id=1, name="Made-up\nBcc: x@example.com", mail_documents=True).save()
    books.customer("A1", base=100, seller="ACME")
    books.put(Seller(code="ACME", name="Acme", email="gas@acme.example"))
    return books


def test_each_document_is_mailed_once_on_issue(smtp, acme):
    acme.settle("2021-01")
    with smtp() as received:
        mail.send_due(timezone.now())
        mail.send_due(timezone.now() + timedelta(days=1))
    notice, statement = received
    assert (notice["To"], notice["Bcc"]) == ("gas@acme.example", None)
    assert notice["Subject"] == "Made-up Bcc: x@example.com: ADCQ notice for January 2021 (N-000001)"
    pdf, xlsx = statement.iter_attachments()
    assert pdf.get_content().startswith(b"%PDF")
    assert xlsx.get_filename() == "2021-01-statement-ACME-S-000001.xlsx"
    assert list(Sending.objects.values_list("state", "attempts")) == [("sent", 1), ("sent", 1)]


def test_a_failed_sending_shows_and_is_tried_again(smtp, acme, signed_in):
    acme.notice("2021-01")
    mail.send_due(timezone.now())
    assert "Documents that could not be mailed: 1" in text(signed_in("viewer").get("/"))
    with smtp() as received:
        mail.send_due(timezone.now())
        assert received == []
        mail.send_due(timezone.now() + timedelta(minutes=6))
    assert len(received) == 1
    assert not mail.undelivered().exists()


def test_mailing_gives_up_after_six_tries_until_a_clerk_sends_the_document_again(smtp, acme, signed_in):
    acme.notice("2021-01")
    for days in range(8):
        mail.send_due(timezone.now() + timedelta(days))
    assert list(Sending.objects.values_list("state", "attempts")) == [("failed", 6)]
    signed_in("clerk").post("/documents/N-000001/send/")
    with smtp() as received:
        mail.send_due(timezone.now())
    assert len(received) == 1
    assert list(Sending.objects.order_by("id").values_list("state", "by")) == [
        ("failed", "clerk"),
        ("sent", "clerk"),
    ]


def test_a_seller_without_an_address_is_pointed_out(smtp, acme):
    acme.customer("Z1", base=100, seller="ZENITH")
    acme.notice("2021-01")
    assert [each.document.seller.code for each in mail.undelivered()] == ["ZENITH"]


def test_nothing_is_queued_until_mail_is_set_up(acme):
    acme.notice("2021-01")
    assert not Sending.objects.exists()


def test_an_invitation_is_mailed(smtp, acme, signed_in):
    with smtp() as received:
        signed_in("supervisor").post(
            f"/sellers/{acme.seller('ACME').pk}/access/", {"invite": "", "email": "a@acme.example"}
        )
    assert [(each["To"], "/welcome/" in each.get_content()) for each in received] == [
        ("a@acme.example", True)
    ]


def test_a_sending_that_is_refused_for_good_fails_at_once_with_the_servers_reason(smtp, acme):
    acme.notice("2021-01")
    with smtp({"gas@acme.example": "550 No such user"}):
        for days in range(3):
            mail.send_due(timezone.now() + timedelta(days))
    assert list(mail.undelivered().values_list("state", "attempts", "error")) == [
        ("failed", 1, "550 No such user")
    ]


def test_a_document_too_large_to_mail_goes_as_its_pdf_and_a_link(smtp, acme, settings):
    settings.MAIL_LIMIT_BYTES, settings.SITE_URL = 1000, "https://gas.example"
    acme.notice("2021-01")
    with smtp() as received:
        mail.send_due(timezone.now())
    [message] = received
    assert [each.get_content_type() for each in message.iter_attachments()] == ["application/pdf"]
    assert "https://gas.example/portal/documents/N-000001/" in message.get_body().get_content().split()
