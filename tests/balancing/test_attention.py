"""The overview's alerts and warnings show today's figures, and go when their cause does."""

from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.contrib.auth.models import User
from django.utils import timezone

from balancing import jobs as run_jobs_of
from balancing.models import Delivery
from balancing.notices.redetermine import redetermine
from balancing.pages import attention
from balancing.unattended import nightly, runs
from sellers.jobs import alerts
from sellers.models import Job, Rate, Upload
from sellers.month import Month
from tests.books import command, let_the_schedule_catch_up
from tests.office import text


@pytest.fixture
def needs_attention(books, signed_in):
    client = signed_in("supervisor")
    return lambda: text(client.get("/")).partition("Needs attention")[2]


def test_a_pool_at_its_limit_shows_the_balance_as_it_is_now(books, needs_attention):
    books.elect("ACME", "rollover")
    books.opening_balance("ACME", 5_000)
    books.customer("A1", base=10_000, seller="ACME")  # flat, so nothing can be repaid
    for month in ("2021-01", "2021-02"):
        books.notice(month)
    assert "held at its MAX ADCQ in February 2021, with 5,000 Dth still to roll over" in needs_attention()
    books.bill("A1", "2021-01", ccf=280_000)
    books.close("2021-01")
    assert "with 2,000 Dth still to roll over" in needs_attention()
    books.bill("A1", "2021-02", ccf=250_000)
    books.close("2021-02")
    assert "roll over" not in needs_attention()


def test_missing_bills_are_counted_down_as_they_are_loaded(books, needs_attention):
    books.customer("A1", base=1_000, seller="ACME")
    books.settle("2021-01", "2021-03")
    assert "31 customer-days of 2021-01 are still unbilled" in needs_attention()
    books.bill("A1", "2021-01-01", "2021-01-21", ccf=20_000)
    assert "11 customer-days of 2021-01 are still unbilled" in needs_attention()
    books.bill("A1", "2021-01-21", "2021-02-01", ccf=11_000)
    assert "still unbilled" not in needs_attention()


def test_default_profiles_go_once_they_are_redetermined_or_leave(books, needs_attention):
    for account in ("A1", "A2"):
        books.customer(account, seller="ACME")
    books.notice("2021-01")
    assert "2 of 2 customers" in needs_attention()
    books.weather("2019-04", "2020-03")
    books.history("A1", "2019-04", "2020-03", lambda month: 10)
    redetermine("Bills were loaded", by="boss", account="A1")
    assert "1 of 2 customers" in needs_attention()
    books.enroll("A2", "2021-02")
    assert "default profile" not in needs_attention()


def test_a_shortfall_follows_its_corrected_delivery(books, needs_attention):
    books.customer("A1", base=10_000, seller="ACME")
    books.notice("2021-01")
    for dth, said in (("899.6", "delivered 100 Dth short"), ("999.9", "delivered under 1 Dth short")):
        books.put(Delivery(seller=books.seller("ACME"), date=date(2021, 1, 5), dth=Decimal(dth)))
        assert said in needs_attention()
    books.put(Delivery(seller=books.seller("ACME"), date=date(2021, 1, 5), dth=Decimal(1_000)))
    assert "short of its ADCQ" not in needs_attention()


def test_a_blocked_close_names_what_blocks_it_now_without_waiting_for_the_schedule(books, run_jobs):
    def said():
        return [f"{each.title}: {each.detail}" for each in attention.troubles(today)]

    today = date(2021, 2, 10)
    books.customer("A1", base=1_000, seller="ACME")
    books.bill("A1", "2021-01", ccf=31_000)
    for month in ("2021-01", "2021-02"):
        books.notice(month)
    let_the_schedule_catch_up()
    books.withdraw(Rate, name__in=["wacot", "fuel_loss"], from_month=Month(2021, 1))
    for _ in range(2):
        runs.start_due(today)
        run_jobs()
    [blocked] = said()
    assert blocked.startswith("Close of January 2021 is blocked")
    assert "WACOT" in blocked
    books.rates("2021-01", wacot=1)
    assert "WACOT" not in said()[0]
    books.rates("2021-01", fuel_loss=0)
    assert said() == []
    books.close("2021-01")
    assert said() == []


def test_a_failed_job_goes_once_its_work_is_done(books, needs_attention):
    books.customer("A1", base=1_000, seller="ACME")
    books.notice("2021-01")
    user = User.objects.get()
    run_jobs_of.start(books.request("close", "2021-01"), user)
    for upload in (1, 2):
        Job.objects.create(kind="load", title=f"Load file {upload}", arguments={"upload": upload}, user=user)
    Job.objects.update(state=Job.State.FAILED)
    assert needs_attention().count("Failed: ") == 3
    books.close("2021-01")
    Job.objects.create(kind="load", arguments={"upload": 1}, user=user, state=Job.State.DONE)
    assert [each.title for each in attention.troubles(timezone.localdate())] == ["Failed: Load file 2"]


def test_a_refused_files_alert_goes_when_that_very_file_is_loaded_another_way(installed):
    file = {"kind": "usage", "name": "usage.csv"}
    refused = Upload.objects.create(**file, checksum="a", status=Upload.Status.REFUSED)
    alerts.raise_alert(refused.alert_key, "usage.csv in the drop folder was refused", "")
    for checksum, still_shown in (("next month's", 1), ("a", 0)):
        Upload.objects.create(**file, checksum=checksum, status=Upload.Status.LOADED)
        assert len(attention.troubles(timezone.localdate())) == still_shown


def test_the_alert_of_a_failed_check_goes_when_the_books_pass_again(books, run_jobs):
    books.customer("A1", base=1_000, seller="ACME")
    books.notice("2021-01")
    tomorrow = timezone.now() + timedelta(days=1)
    nightly.start_due(tomorrow)
    Job.objects.update(state=Job.State.FAILED, finished_at=timezone.now())
    nightly.start_due(tomorrow)
    assert [each.title for each in alerts.troubles()] == ["The books could not be verified"]
    command("verify")
    nightly.start_due(tomorrow)
    assert (alerts.troubles(), run_jobs()) == ([], [])

    alerts.raise_alert(nightly.ALERT, "The books do not verify", "")
    books.notice("2021-02")
    nightly.start_due(tomorrow)
    [check] = run_jobs()
    assert "The latest seal is number 2" in check.message
    assert alerts.troubles() == []
