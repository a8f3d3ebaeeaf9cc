"""Holds upgraded books to what the release gave. It runs inside the installation that was upgraded."""

import csv
import io
from pathlib import Path

import pytest
from django.contrib.auth.models import User
from django.db import IntegrityError, connection, transaction
from django.test import Client
from django.urls import reverse
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from balancing.documents import files
from balancing.models import CustomerFee, Document, Imbalance, LedgerLine, Member, PoolNotice, Question
from sellers import jobs
from sellers.jobs.running import run_part
from sellers.models import HeldRow, Job, Profile, Upload
from tests import released
from tests.books import command
from tests.office import BACKEND, text


def check_everything():
    check_reports("reports")
    check_documents()
    open_pages()
    check_portal()
    check_still_append_only()
    command("verify")
    finish_jobs()
    command("close", "2021-03")
    check_reports("next-month")
    command("verify")


def check_reports(folder):
    """A report may have gained columns at its end."""
    for name, data in released.given(folder).items():
        before = list(csv.reader(io.StringIO(data.decode())))
        after = csv.reader(io.StringIO(command("report", Path(name).stem)))
        assert [row[: len(before[0])] for row in after] == before, name


def check_documents():
    given = released.given("documents")
    assert len(given) == 2 * Document.objects.count() == 36
    for document in Document.objects.all():
        number = document.number
        assert _words(files.draw(document, "pdf")) == _words(given[f"{number}.pdf"]), number
        sheets = _sheets(files.draw(document, "xlsx"))
        for name, rows in _sheets(given[f"{number}.xlsx"]).items():
            # A sheet may have gained a heading, a total or columns. Its rows stand, in their order.
            now = (row[: len(rows[0])] for row in sheets[name])
            assert [row for row in rows if row not in now] == [], (number, name)


def open_pages():
    client = _client("supervisor")
    for line in LedgerLine.objects.all():
        page = text(client.get(reverse("line", args=[line.pk])))
        assert not line.amount or f"{abs(line.amount):,}" in page, line
    pools = Imbalance.objects.filter(flow_month=202012, option="standard")
    pages = [("customer-month", pool.pk, _member(pool)) for pool in pools]
    pages += [("imbalance", pk) for pk in _one_of_each(Imbalance, "reckoning", "option")]
    pages += [("adcq", pk) for pk in _one_of_each(PoolNotice, "notice", "method")]
    pages += [("profile", pk) for pk in _one_of_each(Profile, "plan", "basis")]
    pages += [("fee", pk) for pk in _one_of_each(CustomerFee, "close_month", "flow_month", "kind")]
    pages += [("document", number) for number in Document.objects.values_list("number", flat=True)]
    pages += [("question", pk) for pk in Question.objects.values_list("pk", flat=True)]
    for name, *arguments in [*pages, ("overview",), ("audit",), ("closes",)]:
        assert client.get(reverse(name, args=arguments)).status_code == 200, (name, arguments)
    for record in [*Upload.objects.all(), *Job.objects.all()]:
        assert client.get(record.get_absolute_url()).status_code == 200, record
    held = HeldRow.objects.get()
    assert "NOBODY" in client.get(reverse("imports:held_row", args=[held.pk])).content.decode()


def check_portal():
    assert "Acme Énergie" in text(_client("pat@acme.example").get(reverse("portal:seller")))
    answer = Client(headers={"host": "localhost"}).get(
        "/api/v1/ledger", headers={"authorization": f"Bearer {released.token()}"}
    )
    assert {line["seller"] for line in answer.json()["items"]} == {"ACME"}
    assert User.objects.get(username="clerk").check_password("made-up-test-password")


def check_still_append_only():
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
        connection.cursor().execute("UPDATE balancing_ledgerline SET amount = 0")


def finish_jobs():
    unfinished = list(Job.objects.filter(state__in=Job.UNFINISHED).order_by("id"))
    assert [job.title for job in unfinished] == ["Load march.csv", "Notice for May 2021"]
    for job in unfinished:
        jobs.run(job.pk)
        for part in job.parts.all():
            run_part(job.pk, part.number)
        jobs.run(job.pk)
        job.refresh_from_db()
        assert job.state == "done", (job.message, job.causes)


def _client(name):
    client = Client(headers={"host": "localhost"})
    client.force_login(User.objects.get(username=name), backend=BACKEND)
    return client


def _one_of_each(model, *columns):
    return {tuple(key): pk for pk, *key in model.objects.values_list("pk", *columns)}.values()


def _member(pool):
    return Member.objects.filter(pool=pool.notice).order_by("id").last().customer_id


def _words(pdf):
    return " ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages).split()


def _sheets(xlsx):
    book = CalamineWorkbook.from_filelike(io.BytesIO(xlsx))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
