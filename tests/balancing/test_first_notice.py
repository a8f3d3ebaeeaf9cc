"""Beginning the books: choosing the first month, and what the schedule does next."""

from datetime import date, datetime, time

import pytest
from django.utils import timezone

from balancing.models import Close, Notice, Schedule
from balancing.notices.first import suggested_month
from balancing.unattended import backlog, runs
from sellers.jobs import alerts
from sellers.models import Act
from sellers.month import Month
from tests.books import command, let_the_schedule_catch_up
from tests.office import text

SCHEDULE = "/admin/balancing/schedule/1/change/"
SETTINGS = {"enabled": "on", "close_business_day": 5, "notice_day": 20}


@pytest.fixture
def on(monkeypatch):
    """`on("2021-03-25")` sets the clock, for pages and for the times that are stored."""

    def set_clock(day):
        start = timezone.make_aware(datetime.combine(date.fromisoformat(day), time(12)))

        class Clock(datetime):
            @classmethod
            def now(cls, tz=None):
                return (start + (datetime.now(tz) - began)).astimezone(tz)

        began = datetime.now(start.tzinfo)
        monkeypatch.setattr(timezone, "datetime", Clock)

    return set_clock


@pytest.fixture
def run_schedule(run_jobs):
    def run():
        titles = []
        while True:
            runs.start_due(timezone.localdate())
            if not (ran := run_jobs()):
                return titles
            titles += [job.title for job in ran]

    return run


@pytest.fixture
def loaded(books):
    books.customer("A1", base=1_000, seller="ACME")
    books.history("A1", "2020-10", "2021-02", lambda month: 1_000)
    return books


@pytest.mark.parametrize(
    ("newest_bill", "suggested"),
    [
        (None, "2027-01"),
        ("2014-01", "2014-02"),
        ("2026-09", "2026-10"),
        ("2026-10", "2027-01"),
        ("2062-01", "2027-01"),
    ],
)
def test_the_suggested_month_follows_old_bills_and_is_otherwise_next_month(newest_bill, suggested):
    assert str(suggested_month(newest_bill and Month.parse(newest_bill), date(2026, 12, 21))) == suggested


def test_set_up_starts_from_the_bills_on_file_and_takes_any_month(loaded, signed_in, on):
    on("2022-06-01")
    client = signed_in("clerk")
    page = client.get("/")
    assert 'name="month" value="2021-03"' in page.content.decode()
    assert "run from October 2020 to February 2021, which suggests March 2021" in text(page)
    assert 'href="/notices/first/"' in client.get("/notices/").content.decode()
    assert client.get("/notices/first/", {"month": "2020-11"}).url == "/notices/2020-11/"
    assert "errorlist" in client.get("/notices/first/", {"month": "2020-13"}).content.decode()
    assert not Notice.objects.exists()


@pytest.mark.parametrize(
    ("today", "said"),
    [
        ("2020-12-21", "will issue the notice for February 2021 by itself from 2021-01-20"),
        ("2021-01-25", "will issue the notice for February 2021 at once"),
        ("2021-06-01", "will not close January 2021, which is past, unless a supervisor"),
    ],
)
def test_the_first_notice_says_what_the_schedule_will_do(loaded, signed_in, on, today, said):
    on(today)
    assert said in text(signed_in("clerk").get("/notices/2021-01/"))


def test_a_first_notice_for_a_past_month_sets_nothing_off_until_a_supervisor_says(
    loaded, signed_in, on, run_schedule
):
    on("2021-03-01")
    loaded.notice("2021-01")
    assert run_schedule() == []
    assert [each.title for each in alerts.troubles()] == ["The schedule leaves past months to you"]
    clerk, supervisor = signed_in("clerk"), signed_in("supervisor")
    assert "already past when you issued the first notice, so it runs when you start it" in text(
        clerk.get("/")
    )
    assert clerk.post(SCHEDULE, {**SETTINGS, "catch_up": "on"}).status_code == 403
    assert "Catch up" not in text(clerk.get(SCHEDULE))
    supervisor.post(SCHEDULE, SETTINGS)
    assert run_schedule() == []

    posted = "2 closes (January 2021 to February 2021) and 2 notices (February 2021 to March 2021)"
    assert posted in text(supervisor.get(SCHEDULE))
    supervisor.post(SCHEDULE, {**SETTINGS, "catch_up": "on"})
    assert Act.objects.filter(by="supervisor", what=f"Let the schedule catch up on {posted}").exists()
    assert "leaves past months" not in text(clerk.get("/"))
    assert run_schedule() == ["Notice for February 2021", "Close of January 2021", "Notice for March 2021"]
    assert alerts.troubles() == []


def test_once_past_months_are_done_by_hand_the_schedule_takes_over(loaded, on, run_schedule):
    on("2021-02-10")
    loaded.notice("2021-01")
    assert run_schedule() == ["Notice for February 2021"]  # Sellers need this month's
    assert not Close.objects.exists()
    loaded.close("2021-01")
    on("2021-03-10")
    assert run_schedule() == ["Notice for March 2021", "Close of February 2021"]
    assert alerts.troubles() == []


def test_books_begun_ahead_of_their_first_month_catch_up_after_downtime_untold(loaded, on, run_schedule):
    on("2020-12-21")
    loaded.notice("2021-01")
    on("2021-02-10")
    assert run_schedule() == ["Notice for February 2021", "Close of January 2021"]


def test_the_overview_says_that_a_withdrawn_month_waits_for_a_person(loaded, signed_in, on, run_schedule):
    on("2021-01-25")
    loaded.notice("2021-01")
    loaded.notice("2021-02")
    command("notice", "2021-02", "--withdraw", "Wrong enrollments")
    assert run_schedule() == []
    assert "notice was withdrawn, so it runs when you start it" in text(signed_in("clerk").get("/"))


def test_leave_to_catch_up_in_a_trial_does_not_carry_over_to_later_books(loaded):
    let_the_schedule_catch_up()
    loaded.notice("2021-01")
    assert backlog.is_left_to_a_person(Month(2021, 1), Schedule.current())
