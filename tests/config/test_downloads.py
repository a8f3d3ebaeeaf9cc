"""Large spreadsheets and zips are made by a job."""

import io
import os
import zipfile

import pytest
from django.contrib.auth.models import User
from django.urls import reverse
from python_calamine import CalamineWorkbook

from config.downloads import jobs, middleware
from sellers import pacing
from sellers.jobs import progress_of
from sellers.models import Job
from tests.office import body, seller_client, text

BROWSER = {"accept": "text/html,application/xhtml+xml,*/*;q=0.8"}
LEDGER = "/ledger/?export=xlsx&seller=ZENITH"


@pytest.fixture
def low_limits(monkeypatch):
    monkeypatch.setattr(middleware, "MOST_ROWS", 1)
    monkeypatch.setattr(middleware, "MOST_DOCUMENTS", 1)
    monkeypatch.setattr(pacing, "ROWS_A_REPORT", 2)


def cells(response):
    book = CalamineWorkbook.from_filelike(io.BytesIO(body(response)))
    return [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]


def ask(client, address):
    page = client.get(address, headers=BROWSER, follow=True)
    assert "being prepared" in text(page)
    return page.context["job"]


def fetch(client, job):
    return client.get(reverse("download-file", args=[job.pk]), headers=BROWSER)


def test_a_small_file_comes_at_once(office, signed_in):
    assert signed_in("viewer").get(LEDGER, headers=BROWSER).streaming
    assert not Job.objects.exists()


@pytest.mark.parametrize("address", [LEDGER, "/reports/?name=ledger&format=xlsx", "/documents/S-000001.xlsx"])
def test_a_job_makes_the_same_file_for_a_browser_that_a_script_gets_at_once(
    office, signed_in, run_jobs, low_limits, address
):
    client = signed_in("viewer")
    direct = client.get(address)
    job = ask(client, address)
    assert ask(client, address) == job
    assert [each.state for each in run_jobs()] == ["done"]
    assert progress_of(job).step.endswith("rows written")
    assert "Download " in text(client.get(reverse("download", args=[job.pk])))
    prepared = fetch(client, job)
    assert cells(prepared) == cells(direct)
    for header in ("Content-Type", "Content-Disposition"):
        assert prepared[header] == direct[header]


def test_the_pages_query_is_dropped_before_the_job_is_saved(office, signed_in, low_limits, monkeypatch):
    def rows(each, real=pacing.rows):
        try:
            yield from real(each)
        finally:
            jobs_then.append(Job.objects.count())

    jobs_then = []
    monkeypatch.setattr(pacing, "rows", rows)
    ask(signed_in("viewer"), LEDGER)
    assert jobs_then == [0]


def test_a_zip_shows_which_document_it_has_reached(office, signed_in, run_jobs, low_limits):
    client = signed_in("viewer")
    job = ask(client, "/months/2021-01/documents.zip")
    run_jobs()
    assert (progress_of(job).step[:15], progress_of(job).percent) == ("Document 4 of 4", 75)
    assert len(zipfile.ZipFile(io.BytesIO(body(fetch(client, job)))).namelist()) == 8


def test_a_sellers_file_has_its_own_rows_and_nobody_else_can_fetch_it(
    office, signed_in, run_jobs, low_limits
):
    acme = seller_client("ACME")
    job = ask(acme, "/portal/ledger/?export=xlsx")
    run_jobs()
    assert cells(fetch(acme, job)) == cells(acme.get("/portal/ledger/?export=xlsx"))
    for other in (seller_client("ZENITH"), signed_in("supervisor")):
        assert fetch(other, job).status_code == 404
        assert other.get(reverse("download", args=[job.pk])).status_code == 404
    acme.logout()
    assert fetch(acme, job).url.startswith("/login/")


def test_someone_who_loses_their_role_gets_no_file(office, signed_in, run_jobs, low_limits):
    client = signed_in("viewer")
    ready = ask(client, LEDGER)
    run_jobs()
    ask(client, "/ledger/?export=xlsx")
    User.objects.get(username="viewer").groups.clear()
    assert [job.state for job in run_jobs()] == ["refused"]
    assert fetch(client, ready).status_code == 403


def test_a_third_download_at_once_is_asked_to_wait(office, signed_in, low_limits):
    client = signed_in("viewer")
    for seller in ("ACME", "ZENITH"):
        ask(client, f"/ledger/?export=xlsx&seller={seller}")
    assert "already have 2 large downloads" in text(
        client.get("/ledger/?export=xlsx", headers=BROWSER, follow=True)
    )
    assert Job.objects.count() == 2


def test_a_file_is_cleared_away_after_a_day_and_can_be_asked_for_again(
    office, signed_in, run_jobs, low_limits
):
    client = signed_in("viewer")
    job = ask(client, LEDGER)
    run_jobs()
    jobs.clear_downloads()
    file = jobs.path_of(job)
    os.utime(file, (0, file.stat().st_mtime - 25 * 3600))
    jobs.clear_downloads()
    assert "cleared away. Prepare it again" in text(client.get(fetch(client, job).url))
