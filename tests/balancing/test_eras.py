"""Both sides of each built-in revision, and what a notice fixes for good."""

import pytest

from balancing.drafts.scope import NOTICE
from balancing.models import Notice, OpeningBalance
from balancing.verify import verify
from sellers.models import MethodElection, Revision
from sellers.month import Month
from sellers.refusal import Refusal
from sellers.tariff import Tariff
from tests.books import Books


@pytest.mark.parametrize(
    ("month", "name", "capacity", "if_rollover", "if_cashout", "if_silent"),
    [
        (Month(1999, 2), "Balancing", "released", "rollover", "rollover", "rollover"),
        (Month(2004, 4), "Balancing", "released", "rollover", "rollover", "rollover"),
        (Month(2004, 5), "Balancing", "obtained", "rollover", "cashout", "cashout"),
        (Month(2014, 12), "Balancing", "obtained", "rollover", "cashout", "cashout"),
        (Month(2015, 1), "Standard", "obtained", "cashout", "cashout", "cashout"),
    ],
)
def test_each_era_has_its_words_and_methods(
    installed, month, name, capacity, if_rollover, if_cashout, if_silent
):
    books = Books()
    books.elect("ROLL", "rollover")
    books.elect("CASH", "cashout")
    sellers = [books.seller(code).pk for code in ("ROLL", "CASH", "NONE")]
    tariff = Tariff()
    assert (tariff.option_name("standard", month), tariff.revision(month).capacity) == (name, capacity)
    assert [tariff.method(seller, month) for seller in sellers] == [if_rollover, if_cashout, if_silent]


def test_there_is_no_notice_before_the_first_revision(installed):
    books = Books().open("1998-04", "1998-04")
    books.customer("A1", base=1_000, seller="ACME", start="1999-01")
    with pytest.raises(Refusal, match="No tariff revision is in force in 1999-01"):
        books.notice("1999-01")
    books.notice("1999-02")
    assert books.pool("1999-02").adcq == 100


def test_functional_storage_gives_way_to_wbs_in_may_2004(installed):
    books = Books().open("2004-04", "2004-05")
    books.customer("F1", base=1_000, heat=100, seller="ACME", option="wbs")
    with pytest.raises(Refusal, match=r"on Winter Bundled Sales .* not offer in 2004-04"):
        books.notice("2004-04")
    books.enroll("F1", "2004-04", "ACME", "functional_storage")
    books.settle("2004-04")
    with pytest.raises(Refusal, match=r"on Functional Storage .* not offer in 2004-05"):
        books.notice("2004-05")
    books.enroll("F1", "2004-05", "ACME", "wbs")
    books.settle("2004-05")
    posted = [(kind, str(dth)) for _, _, kind, dth, _ in books.ledger("2004-05")]
    assert posted == [("rollover_buyout", "-2.3832"), ("storage_sale", "-1587.6168")]
    assert verify().differences == []


def test_rollover_ends_in_january_2015_and_its_balance_is_bought_out(installed):
    books = Books().open("2014-04", "2015-01")
    books.elect("ACME", "rollover")
    books.customer("A1", base=1_000, seller="ACME")
    books.bill("A1", "2014-12", ccf=30_000)
    books.bill("A1", "2015-01", ccf=31_500)
    books.settle("2014-12", "2015-01")
    assert books.ledger() == [
        ("2014-12", "ACME", "rollover", -100, 0),
        ("2015-01", "ACME", "cashout", 50, 250),
        ("2015-01", "ACME", "rollover_buyout", -100, -500),
    ]
    assert [books.pool(m).option_name for m in ("2014-12", "2015-01")] == ["Balancing", "Standard"]


def test_a_missing_agency_agreement_is_a_warning_only_while_the_tariff_calls_for_one(installed):
    books = Books().open("2014-04", "2014-04")
    books.customer("W1", seller="ACME", option="wbs")
    books.customer("W2")
    books.enroll("W2", "2014-04", "ACME", "wbs", agency_agreement_on=Month(2014, 3).start)

    def warned(month):
        return [each.message[:5] for each in books.draft(NOTICE, month).warnings if "agency" in each.code]

    assert (warned("2014-12"), warned("2015-01")) == (["1 WBS"], [])


@pytest.fixture
def noticed(books):
    books.elect("ACME", "rollover", "2020-05")
    books.customer("A1", seller="ACME")
    books.notice("2020-07")
    return books


def test_the_method_of_a_seller_in_a_notice_cannot_change_for_that_month(noticed):
    with pytest.raises(Refusal, match="method of ACME in 2020-07"):
        noticed.elect("ACME", "cashout", "2020-06")
    with pytest.raises(Refusal, match="method of ACME in 2020-07"):
        noticed.withdraw(MethodElection)
    noticed.elect("ACME", "cashout", "2020-08")
    noticed.elect("BOLT", "rollover", "2020-06")
    assert MethodElection.objects.count() == 3


def test_the_revision_of_a_month_with_a_notice_cannot_change(noticed):
    with pytest.raises(Refusal, match="revision of 2020-07"):
        noticed.revision("2020-07", "standard", "cashout")
    with pytest.raises(Refusal, match="revision of 2020-07"):
        noticed.withdraw(Revision, from_month=Month(2020, 4))
    noticed.revision("2020-08", "standard", "cashout")
    noticed.notice("2020-08")
    assert Notice.objects.get(month=Month(2020, 8)).methods == "cashout"


def test_an_opening_balance_can_be_put_right_until_the_first_close(noticed):
    noticed.opening_balance("ACME", 10)
    noticed.close("2020-07")
    with pytest.raises(Refusal, match="cannot change once a month is closed"):
        noticed.opening_balance("ACME", 20)
    assert OpeningBalance.objects.get().dth == 10
