"""Who may go past a doubt: the browser, the schedule and the commands."""

import re
from datetime import date

import pytest
from django.core.management.base import CommandError
from django.db import IntegrityError, transaction
from django.urls import reverse

from balancing.doubts import acceptances
from balancing.models import Acceptance, Close, HeldClose, Notice, PostedDoubt, Utility
from balancing.rules.timetable import last_business_day_before
from balancing.unattended import runs
from sellers.jobs.alerts import troubles
from sellers.models import Act, Plan, Seller
from sellers.month import Month
from tests.books import command, let_the_schedule_catch_up
from tests.office import accept_doubts, crawl, text

CLOSE = "/closes/2021-01/"


def accept(books, kind, month):
    acceptances.accept(books.draft(kind, month).doubts, "Checked", by="clerk")


def test_the_overview_is_not_ready_while_a_doubt_is_open(january, signed_in):
    clerk = signed_in("clerk")
    page = text(clerk.get("/"))
    assert "Close January 2021 1 doubt" in page
    assert "100% of the gas for January 2021 is not billed yet. 31,000 Dth at stake." in page
    assert "Every day is billed" not in page
    accept_doubts(clerk, CLOSE)
    assert "Close January 2021 Ready" in text(clerk.get("/"))


def test_the_job_refuses_an_open_doubt_whatever_the_page_offered(january, signed_in, run_jobs):
    clerk = signed_in("clerk")
    assert "Post the close" not in text(clerk.get(CLOSE))
    status = clerk.post(CLOSE, {"digest": january.draft("close", "2021-01").digest, "confirmed": "yes"})[
        "Location"
    ]
    run_jobs()
    assert "has an open doubt, so nothing was stored" in text(clerk.get(status))
    assert not Close.objects.exists()


def test_an_acceptance_is_frozen_in_the_audit_log_and_on_the_posted_close(january, signed_in):
    clerk = signed_in("clerk")
    assert "Post the close" in text(accept_doubts(clerk, CLOSE, "Billing is <b>late</b>"))
    january.close("2021-01", strict=True)
    page = text(clerk.get(CLOSE))
    assert re.search(r"31,000 Dth at stake\. Accepted by clerk, .*: Billing is <b>late</b>", page)
    assert "Accepted a doubt, with 31,000 Dth at stake" in text(clerk.get("/audit/"))
    with pytest.raises(IntegrityError), transaction.atomic():
        Acceptance.objects.update(reason="Other")


def test_accepting_needs_a_tick_a_reason_and_a_doubt_that_the_page_showed(january, signed_in):
    clerk = signed_in("clerk")
    tick = re.search(r'name="doubt" value="([^"]+)"', clerk.get(CLOSE).content.decode())[1]

    def post(**given):
        return text(clerk.post("/doubts/accept/", {"next": CLOSE, **given}, follow=True))

    assert "Select each doubt that you accept" in post(reason="Why not")
    assert "This field is required" in post(doubt=tick, reason=" ")
    assert "out of date" in post(doubt=tick[1:], reason="Why not")
    assert not Acceptance.objects.exists()
    for _ in range(2):
        sent = {"doubt": tick, "reason": "Late", "next": "//elsewhere.example/"}
        assert clerk.post("/doubts/accept/", sent)["Location"] == "/"
    assert Acceptance.objects.count() == 1


def test_an_acceptance_holds_for_its_subject_until_the_stake_doubles(january):
    def open_codes():
        return [each.subject for each in acceptances.still_open(january.draft("close", "2021-01").doubts)]

    january.bill("A1", "2021-01", ccf=710_000)  # 40,000 Dth over
    accept(january, "close", "2021-01")
    january.bill("A1", "2021-01", ccf=1_109_999)
    assert open_codes() == []
    january.bill("A1", "2021-01", ccf=1_110_000)
    assert open_codes() == ["ACME standard 2021-01"]
    accept(january, "close", "2021-01")
    january.customer("Z1", base=100, seller="ZENITH")
    january.bill("Z1", "2021-01", ccf=31_000)
    assert open_codes() == ["ZENITH standard 2021-01"]


def test_a_close_is_neither_held_nor_approved_past_an_open_doubt(january):
    Utility(id=1, closes_need_approval=True).save()
    with pytest.raises(acceptances.Doubted):
        january.close("2021-01", strict=True)
    assert not HeldClose.objects.exists()
    with pytest.raises(CommandError, match="held"):
        command("close", "2021-01")
    digest = HeldClose.objects.get().digest
    with pytest.raises(acceptances.Doubted):
        january.close("2021-01", by="boss", approving=True, digest=digest, strict=True)


@pytest.mark.parametrize("dry_run", [[], ["--dry-run"]])
def test_strict_exits_1_and_stores_nothing(january, dry_run):
    acts = Act.objects.count()
    with pytest.raises(CommandError, match="At stake: 31,000 Dth") as refusal:
        command("close", "2021-01", "--strict", *dry_run)
    assert (refusal.value.returncode, Close.objects.count(), Act.objects.count()) == (1, 0, acts)
    accept(january, "close", "2021-01")
    assert "Doubt (accepted by clerk): 100% of" in command("close", "2021-01", "--strict", *dry_run)


def test_a_command_prints_its_doubts_goes_ahead_and_leaves_that_on_record(january):
    said = command("close", "2021-01")
    assert "Doubt: 100% of the gas for January 2021 is not billed yet. At stake: 31,000 Dth." in said
    assert list(PostedDoubt.objects.values_list("code", "act__what", "acceptance")) == [
        ("unbilled", "Closed 2021-01", None)
    ]


@pytest.fixture
def on(january, run_jobs):
    """Lets the schedule run on a day, and gives the titles of the alerts."""

    def run(*day):
        let_the_schedule_catch_up()
        for _ in range(10):
            runs.start_due(date(*day))
            if not run_jobs():
                return [each.title for each in troubles()]
        raise AssertionError("the schedule never rests")

    return run


def test_the_schedule_waits_with_an_alert_until_the_doubt_is_accepted(january, on):
    assert on(2021, 2, 5) == ["Close of January 2021 waits for its doubts to be settled"]
    assert not Close.objects.exists()
    accept(january, "close", "2021-01")
    assert on(2021, 2, 5) == []
    assert Close.objects.get().by == "the schedule"


def test_a_doubted_notice_goes_out_on_the_last_business_day_with_an_alert(january, on, signed_in):
    january.rates("2021-02", conversion_factor="1.3")
    assert on(2021, 1, 28) == ["Notice for February 2021 waits for its doubts to be settled"]
    assert on(2021, 1, 29) == [
        "The notice for February 2021 was issued with open doubts, as Sellers must have one"
    ]
    assert Notice.objects.filter(month="2021-02").exists()
    accept_doubts(signed_in("clerk"), "/notices/2021-02/")
    assert troubles() == []


def test_the_last_business_day_passes_over_weekends_and_holidays():
    assert last_business_day_before(Month(2021, 6)) == date(2021, 5, 28)  # the 31st was Memorial Day
    assert last_business_day_before(Month(2021, 4)) == date(2021, 3, 31)


def test_a_supervisor_moves_a_threshold_on_the_record_and_previews_follow(january, signed_in):
    boss, address = signed_in("supervisor"), "/admin/balancing/thresholds/1/change/"
    assert "1 doubt to settle" in text(boss.get(CLOSE))
    form = boss.get(address).context["adminform"].form
    typed = {name: form[name].value() for name in form.fields}
    assert "less than or equal to 100" in text(boss.post(address, typed | {"unbilled_percent": "101"}))
    boss.post(address, typed | {"unbilled_percent": "100"})
    assert Act.objects.last().reason == "Unbilled gas, %: from 85 to 100."
    assert "Post the close" in text(boss.get(CLOSE))


def test_each_doubt_leads_to_the_rows_behind_it(january, signed_in):
    january.customer("GONE", base=1_000, seller="ACME", closed_on="2020-06-01")
    january.customer("BACK", base=1_000, seller="ACME", closed_on="2020-06-01")
    january.close("2021-01")
    january.notice("2021-02")
    january.redate("BACK", closed_on=None)
    january.bill("GONE", "2021-02", ccf=12_345)
    january.bill("A1", "2021-02", ccf=2_800_000)
    seller = Seller.objects.get().pk
    pages = crawl(signed_in("viewer"), "/closes/2021-02/", within="/doubts/", leaving_out=r".*\?")
    said = {address: text(response) for address, response in pages.items()}
    assert (
        "A1 Made-up A1 2021-02-01 2021-03-01 2,800,000.0000"
        in said[f"/doubts/bills/2021-02/{seller}/standard/2021-02/"]
    )
    assert "2020-06-01 2021-02 12,345.0000" in said["/doubts/outside-service/2021-02/2021-02/"]
    assert "BACK Made-up BACK 2020-06-01 Open" in said["/doubts/reopened/"]


def test_no_road_in_the_browser_issues_or_revises_past_an_open_doubt(january, signed_in, run_jobs):
    january.close("2021-01")
    january.notice("2021-02")
    january.bill("A1", "2021-01", ccf=3_100_000)
    for month in ("2021-02", "2021-03"):
        january.rates(month, conversion_factor="1.3")
    boss, sent = signed_in("supervisor"), {"reason": "Made up", "replaces": 1, "no_gas_delivered": "on"}
    for route, month in (
        ("notice", "2021-03"),
        ("reissue", "2021-02"),
        ("redetermine-notice", "2021-02"),
        ("revise", "2021-01"),
    ):
        address = reverse(route, args=[month])
        assert "1 doubt to settle" in text(boss.get(address)), route
        boss.post(address, sent)
        [job] = run_jobs()
        assert job.problems[0].code == acceptances.OPEN_DOUBTS, route
    assert (Notice.objects.count(), Plan.objects.count(), Close.objects.count()) == (2, 1, 1)
