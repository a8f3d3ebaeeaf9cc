"""Withdrawing a notice, and redetermining with a reissue."""

from decimal import Decimal as D

import pytest
from django.core.management.base import CommandError

from balancing import books as state
from balancing.closing import adjustments
from balancing.drafts.scope import NOTICE, NotReady
from balancing.models import Document, Notice, Withdrawal
from balancing.notices.redetermine import redetermine
from balancing.notices.withdraw import withdraw as withdraw_notice
from balancing.runs.redetermining import redetermine_and_reissue
from balancing.unattended import runs
from balancing.verify import verify
from sellers.models import Plan, Profile
from sellers.month import Month
from tests.books import command, month, report
from tests.office import seller_client, text

STATED = "--no-gas-delivered"


def withdraw(of, **more):
    return withdraw_notice(month(of), "A mistake", by="boss", today=(month(of) - 1).start, **more)


def test_a_withdrawn_notice_counts_for_nothing_and_its_adjustment_is_back_in_the_balance(books):
    books.elect("ACME", "rollover")
    books.customer("A1", base=500, heat=50, seller="ACME")  # 200 Dth a day in February, and 150 in March
    books.bill("A1", "2021-02", ccf=59_100)
    books.settle("2021-02")
    books.notice("2021-03")
    assert books.pool("2021-03").adjustment == 10
    withdraw("2021-03")
    assert [row["month"] for row in report("notices")] == ["2021-02"]
    assert [balance.dth for balance in state.rollover_balances(10**6).values()] == [310]
    with pytest.raises(NotReady, match="There is no notice for 2021-03"):
        books.close("2021-03")
    assert verify().differences == []

    books.settle("2021-03")
    assert (books.pool("2021-03").notice.version, books.pool("2021-03").adjustment) == (2, 10)
    assert verify().differences == []


def test_a_notice_can_be_withdrawn_only_while_it_could_be_issued_again(books):
    books.customer("A1", base=1_000, seller="ACME")
    books.settle("2021-01")
    with pytest.raises(NotReady, match="2021-01 is closed"):
        withdraw("2021-01", no_gas_delivered=True)
    books.notice("2021-02")
    books.notice("2021-03")
    with pytest.raises(NotReady, match="Only the latest notice can be withdrawn"):
        withdraw("2021-02")
    with pytest.raises(CommandError, match="has begun"):
        command("notice", "2021-03", "--withdraw", "A trial")
    assert "dry run" in command("notice", "2021-03", "--withdraw", "A trial", STATED, "--dry-run")
    assert not Withdrawal.objects.exists()
    assert "Withdrew" in command("notice", "2021-03", "--withdraw", "A trial", STATED)
    assert "already withdrawn" in command("notice", "2021-03", "--withdraw", "A trial", STATED)


def test_a_withdrawal_that_arrives_twice_leaves_the_next_notice_alone(books):
    books.customer("A1", base=1_000, seller="ACME")
    books.notice("2021-01")
    withdraw("2021-01", version=1)
    books.notice("2021-01")
    assert "already withdrawn" in withdraw("2021-01", version=1)
    assert state.last_notice().version == 2


def test_sellers_are_told_of_a_withdrawal_in_the_portal_and_the_api(books, signed_in, run_jobs):
    books.customer("A1", base=1_000, seller="ACME")
    books.notice("2021-01")
    office = signed_in("supervisor")
    assert "ADCQ withdrawn 100 Dth a day" in text(office.get("/notices/2021-01/withdraw/"))
    office.post(
        "/notices/2021-01/withdraw/", {"reason": "Wrong month", "replaces": 1, "no_gas_delivered": "on"}
    )
    run_jobs()
    assert "supervisor withdrew this month's notice" in text(office.get("/notices/2021-01/"))

    client = seller_client("ACME")
    assert "This notice was withdrawn, and no longer applies" in text(
        client.get("/portal/documents/N-000001/")
    )
    assert "Notice N-000001 is withdrawn. Do not deliver" in text(client.get("/portal/documents/W-000001/"))
    for format in ("pdf", "xlsx"):
        assert client.get(f"/portal/documents/W-000001.{format}").status_code == 200
    listed = client.get("/api/v1/documents").json()["items"]
    assert [(each["number"], each["status"]) for each in listed] == [
        ("N-000001", "withdrawn"),
        ("W-000001", "current"),
    ]
    assert client.get("/api/v1/notices").json()["items"] == []
    assert client.get("/api/v1/notices?all_versions=true").json()["items"][0]["status"] == "withdrawn"


def test_the_schedule_leaves_a_withdrawn_month_to_a_person(books):
    books.customer("A1", base=1_000, seller="ACME")
    books.notice("2021-01")
    books.notice("2021-02")
    withdraw("2021-02")
    assert [turn.kind for turn in runs.coming(runs.Schedule.current())] == ["close"]


def test_with_no_notice_left_the_books_begin_anywhere_and_a_waiting_adjustment_joins_them(books):
    books.customer("A1", base=1_000, seller="ACME")
    books.notice("2021-03")
    seller = books.seller("ACME")
    adjustments.adjust(seller, "standard", Month(2021, 3), amount=D(75), dth=D(0), reason="Agreed", by="boss")
    withdraw("2021-03")
    books.customer("A1", base=2_000)
    books.settle("2021-01", "2021-03")
    assert books.pool("2021-01").adcq == 200  # the plan year is frozen afresh
    assert list(Document.objects.statements().order_by("month").values_list("amount", flat=True)) == [
        75,
        0,
        0,
    ]
    assert [D(row["adsu"]) for row in report("profiles")] == [2_000]
    assert verify().differences == []


@pytest.mark.parametrize("account", ["A1", None])
def test_a_redetermination_from_the_month_after_holds_from_the_withdrawn_one(books, account):
    books.customer("A1", base=1_000, seller="ACME", option="wbs")
    books.settle("2020-06")
    books.notice("2020-07")
    books.customer("A1", base=2_000)
    redetermine("A mistyped default", by="boss", account=account)
    books.customer("A1", base=3_000)  # too late for the redetermination
    withdraw("2020-07")
    books.settle("2020-07", "2020-08")
    assert [books.pool(each, option="wbs").adcq for each in ("2020-06", "2020-07", "2020-08")] == [
        100,
        200,
        200,
    ]
    assert verify().differences == []


@pytest.fixture
def misread(books):
    """A flat 1,000 Ccf a day, but last July was read tenfold, and has been rebilled since its notice."""
    books.customer("A1", seller="ACME")
    books.weather("2019-04", "2020-03", hdd=0)
    books.history("A1", "2019-04", "2020-03", lambda each: 10_000 if each.number == 7 else 1_000)
    books.notice("2020-06")
    books.notice("2020-07")
    books.bill("A1", "2019-07", ccf=31_000)
    return books


@pytest.mark.parametrize("narrowed", [(), ("--account", "A1")])
def test_redetermining_with_a_reissue_corrects_the_latest_notice(misread, narrowed):
    assert misread.pool("2020-07").adcq == 1_000
    command("redetermine", "A misread", *narrowed)  # which holds only from August
    said = command("redetermine", "A misread", "--reissue", STATED, *narrowed)
    assert "from 2020-07. Issued the notice for 2020-07 again" in said
    misread.notice("2020-08")
    assert [misread.pool(each).max_adcq for each in ("2020-06", "2020-07", "2020-08")] == [1_000, 100, 100]
    misread.bill("A1", "2020-07", ccf=31_000)
    misread.close("2020-06")
    misread.close("2020-07")
    assert misread.ledger() == []
    assert verify().differences == []


def test_if_the_notice_cannot_be_issued_again_nothing_is_redetermined(misread):
    with pytest.raises(CommandError, match="has begun"):
        command("redetermine", "A misread", "--reissue")
    with pytest.raises(Exception, match="Facts changed"):
        redetermine_and_reissue(misread.request(NOTICE, "2020-07", reissue="A misread", digest="stale"))
    assert (Plan.objects.count(), Profile.objects.count(), Notice.objects.count()) == (1, 1, 2)


def test_the_page_previews_the_difference_and_stores_nothing_until_asked(misread, signed_in, run_jobs):
    client, address = signed_in("supervisor"), "/notices/2020-07/redetermine/?account=A1"
    page = client.get(address)
    assert "ADCQ, all Sellers 100 Dth a day Current notice 1,000 Dth a day" in text(page)
    assert Profile.objects.count() == 1
    asked = {
        "reason": "A misread",
        "replaces": 1,
        "no_gas_delivered": "on",
        "digest": page.context["preview"].digest,
    }
    client.post(address, asked)
    client.post(address, asked)
    assert [job.state for job in run_jobs()] == ["done", "done"]
    assert (misread.pool("2020-07").adcq, Profile.objects.count()) == (100, 2)
    assert "There is no account NOBODY" in text(client.get("/notices/2020-07/redetermine/?account=NOBODY"))
