import io
from datetime import date, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest
from django.contrib.auth.models import Group, User
from django.core.management import call_command
from django.utils import timezone

from balancing.closing import approval
from balancing.drafts.scope import CLOSE, Request
from balancing.models import Close, LedgerLine, Schedule, Thresholds, Utility
from balancing.rules.timetable import close_due, notice_due
from balancing.runs import steps
from balancing.unattended import nightly, runs
from sellers import facts
from sellers.db.frozen import remove_triggers
from sellers.jobs import alerts
from sellers.models import Rate
from sellers.month import Month
from tests.books import let_the_schedule_catch_up
from tests.opening_months import expected, figures, play

FEBRUARY = Month(2014, 2)


@pytest.mark.parametrize(
    ("month", "due"),
    [
        (Month(2014, 2), date(2014, 3, 7)),  # 1 March was a Saturday
        (Month(2025, 9), date(2025, 10, 7)),  # a Wednesday, and no holiday
        (Month(2025, 12), date(2026, 1, 8)),  # New Year's Day
        (Month(2025, 8), date(2025, 9, 8)),  # Labor Day
        (Month(2026, 6), date(2026, 7, 8)),  # 4 July is a Saturday, observed on the 3rd
    ],
)
def test_a_close_is_due_on_the_fifth_business_day(month, due):
    assert close_due(month, 5) == due


def test_a_notice_is_due_in_the_month_before():
    assert notice_due(Month(2026, 1), 20) == date(2025, 12, 20)


@pytest.fixture
def catch_up(installed, run_jobs):
    """Lets the schedule run until it has nothing to start, and says what it ran."""

    def catch_up(today):
        ran = []
        for _ in range(20):
            runs.start_due(today)
            if not (started := run_jobs()):
                return ran
            ran += [(job.title, job.state) for job in started]
        raise AssertionError("the schedule never rests")

    return catch_up


@pytest.fixture
def february(installed):
    """February 2014 is ready to close, and March's notice is out."""
    play(until="close 2014-02")
    let_the_schedule_catch_up()


@pytest.fixture
def supervisor(db, settings):
    settings.MAIL_IS_SET_UP, settings.SITE_URL = True, "https://gas.example"
    for role in ("clerk", "supervisor"):
        user = User.objects.create_user(role, f"{role}@gas.example")
        user.groups.add(Group.objects.get_or_create(name=role)[0])


def test_nothing_runs_before_the_first_notice(catch_up):
    play(until="notice 2014-02")
    nightly.start_due(timezone.now() + timedelta(days=2))
    assert catch_up(date(2014, 6, 1)) == []


def test_the_close_runs_on_its_day_and_posts_the_worked_figures(february, catch_up):
    assert catch_up(date(2014, 3, 6)) == []
    assert catch_up(date(2014, 3, 7)) == [("Close of February 2014", "done")]
    call_command("report", "ledger", stdout=(report := io.StringIO()))
    assert figures(report.getvalue(), "2014-02") == expected("ledger", "2014-02")
    assert Close.objects.get().by == "the schedule"


def test_the_days_can_be_changed_and_the_schedule_turned_off(february, catch_up):
    Schedule.objects.update(enabled=False, close_business_day=10, notice_day=3)
    assert catch_up(date(2014, 12, 1)) == []
    Schedule.objects.update(enabled=True)
    assert catch_up(date(2014, 3, 13)) == [("Notice for April 2014", "done")]
    assert catch_up(date(2014, 3, 14)) == [("Close of February 2014", "done")]


def test_missed_months_run_in_the_order_they_fell_due(february, catch_up):
    Thresholds(id=1, unbilled_percent=100).save()  # the later months' usage is not loaded
    assert [title for title, state in catch_up(date(2014, 5, 19)) if state == "done"] == [
        "Close of February 2014",
        "Notice for April 2014",
        "Close of March 2014",
        "Notice for May 2014",
        "Close of April 2014",
    ]


def test_a_blocked_close_says_why_once_and_goes_ahead_when_cleared(
    february, supervisor, catch_up, mailoutbox
):
    wacot = Rate.objects.get(name="wacot", from_month=FEBRUARY)
    facts.withdraw(wacot, by="clerk")
    for day in (7, 8):
        assert catch_up(date(2014, 3, day)) == [("Close of February 2014", "refused")]
        assert catch_up(date(2014, 3, day)) == []
        alerts.mail_new()
    [trouble], [mail] = alerts.troubles(), mailoutbox
    assert (trouble.title, trouble.link) == ("Close of February 2014 is blocked", "/closes/2014-02/")
    assert "WACOT" in trouble.detail
    assert mail.to == ["supervisor@gas.example"]
    assert mail.body == f"{trouble.detail}\n\nhttps://gas.example/closes/2014-02/"

    assert ("Notice for April 2014", "done") in catch_up(date(2014, 3, 20))
    facts.save(Rate(name="wacot", from_month=FEBRUARY, value=wacot.value), by="clerk")
    assert catch_up(date(2014, 3, 20)) == [("Close of February 2014", "done")]
    assert alerts.troubles() == []


def test_a_held_close_waits_for_its_approval(february, catch_up):
    Utility.objects.update_or_create(id=1, defaults={"closes_need_approval": True})
    assert len(catch_up(date(2014, 3, 7))) == 1
    assert catch_up(date(2014, 3, 8)) == []
    assert not Close.objects.exists()
    assert [each.title for each in alerts.troubles()] == ["Close of February 2014 waits for approval"]

    digest = approval.held(FEBRUARY).digest
    steps.run(Request(CLOSE, FEBRUARY, date(2014, 3, 8), "supervisor", digest, approving=True))
    assert catch_up(date(2014, 3, 8)) == []
    assert alerts.troubles() == []


def test_mail_that_cannot_be_sent_is_tried_again(supervisor, settings, mailoutbox, monkeypatch):
    def unreachable(*arguments):
        raise ConnectionRefusedError

    alerts.raise_alert("trial", "Two\r\nBcc: lines", "Detail.")
    with monkeypatch.context() as patch:
        patch.setattr("django.core.mail.backends.locmem.EmailBackend.send_messages", unreachable)
        alerts.mail_new()
    for minutes in (6, 60):
        alerts.mail_new(timezone.now() + timedelta(minutes=minutes))
    assert [mail.subject for mail in mailoutbox] == ["Citygate: Two Bcc: lines"]


def test_the_books_are_verified_once_a_night_and_a_difference_raises_an_alert(february, run_jobs):
    def check(days, hour):
        day = timezone.localdate() + timedelta(days=days)
        nightly.start_due(datetime(day.year, day.month, day.day, hour, tzinfo=ZoneInfo("America/New_York")))
        return [job.message.split(".")[0] for job in run_jobs()]

    call_command("close", "2014-02", stdout=io.StringIO())
    assert [check(1, 3), check(1, 23), check(2, 2)] == [["The books verify"], [], []]
    assert alerts.troubles() == []

    remove_triggers()
    LedgerLine.objects.filter(kind="cashout").update(dth=Decimal(7))
    assert check(2, 3) == ["The books do not verify"]
    [trouble] = alerts.troubles()
    assert "PALISADE" in trouble.detail
