from decimal import Decimal as D

import pytest

from balancing.drafts.scope import NOTICE
from balancing.models import Notice, PoolNotice
from balancing.notices.redetermine import redetermine
from balancing.runs import steps
from balancing.verify import verify
from sellers.models import Normal, Plan, Profile
from sellers.refusal import Refusal
from tests.books import report


@pytest.fixture
def acme(books):
    books.customer("A1", base=7_000, heat=100, seller="ACME")
    return books


def test_the_adcq_is_the_sum_of_the_dcqs_rounded_once(books):
    for account in ("A1", "A2", "A3"):
        books.customer(account, base=5, seller="ACME")  # half a Dth a day each
    books.notice("2020-07")
    assert (books.pool("2020-07").dcq, books.pool("2020-07").adcq) == (D("1.5"), 2)


def test_the_max_adcq_is_the_highest_of_twelve_for_this_months_customers(acme):
    acme.customer("A2", base=100, heat=10, seller="ACME", start="2020-08")
    acme.notice("2020-07")
    acme.notice("2020-08")
    assert [(acme.pool(m).adcq, acme.pool(m).max_adcq) for m in ("2020-07", "2020-08")] == [
        (700, 1_000),
        (710, 1_040),
    ]


def test_a_sellers_max_adcq_is_the_sum_of_its_pools_although_they_peak_in_different_months(acme):
    acme.customer("W1", base=1_000, seller="ACME", option="wbs")  # 100 in summer, 75 in winter
    acme.notice("2021-01")
    (row,) = report("obligations")
    assert (row["adcq"], row["max_adcq"]) == ("1075", "1100")


@pytest.mark.parametrize(("closed_on", "customers"), [("2020-07-01", 1), ("2020-07-02", 2)])
def test_a_closed_account_is_in_no_pool_from_the_first_month_without_service(acme, closed_on, customers):
    acme.customer("A2", seller="ACME", closed_on=closed_on)
    acme.notice("2020-07")
    assert acme.pool("2020-07").customers == customers


def test_notices_are_issued_in_month_order(acme):
    acme.notice("2020-07")
    for month in ("2020-06", "2020-09"):
        with pytest.raises(Refusal, match="the next is for 2020-08"):
            acme.notice(month)


def test_an_issued_notice_ignores_later_enrollments_until_it_is_issued_again(acme):
    acme.notice("2020-07")
    acme.customer("A2", base=100, seller="ACME")
    assert "already issued" in acme.notice("2020-07")
    assert acme.pool("2020-07").adcq == 700

    acme.notice("2020-07", reissue="Late enrollment")
    assert list(PoolNotice.objects.order_by("id").values_list("adcq", flat=True)) == [700, 710]
    assert [row["adcq"] for row in report("notices")] == ["710"]
    acme.close("2020-07")
    assert acme.ledger() == []


def test_a_reissue_puts_the_old_adjustment_back_before_working_out_the_new_one(acme):
    acme.elect("ACME", "rollover")
    acme.opening_balance("ACME", 3_100)
    acme.notice("2020-07")
    acme.notice("2020-07", reissue="Again")
    acme.notice("2020-08")
    assert (acme.pool("2020-07").adjustment, acme.pool("2020-08").adjustment) == (100, 0)


def test_once_its_month_begins_a_notice_is_reissued_only_if_no_gas_was_delivered(acme):
    acme.notice("2020-07")
    acme.notice("2020-07", reissue="In time", today="2020-06-30")
    with pytest.raises(Refusal, match="has begun"):
        acme.notice("2020-07", reissue="Too late", today="2020-07-01")
    acme.notice("2020-07", reissue="A trial.", today="2020-07-01", no_gas_delivered=True)
    assert Notice.objects.get(version=3).reason == "A trial. No gas was delivered on the earlier version."


def test_an_earlier_or_closed_or_unissued_notice_cannot_be_reissued(acme):
    acme.settle("2020-07")
    with pytest.raises(Refusal, match="is closed"):
        acme.notice("2020-07", reissue="Why not", no_gas_delivered=True)
    with pytest.raises(Refusal, match="no notice for 2020-08"):
        acme.notice("2020-08", reissue="Why not")
    acme.notice("2020-08")
    acme.notice("2020-09")
    with pytest.raises(Refusal, match="Only the latest"):
        acme.notice("2020-08", reissue="Why not")


def test_a_request_to_reissue_that_arrives_twice_acts_once(acme):
    acme.notice("2020-07")
    for _ in range(2):
        acme.notice("2020-07", reissue="Again", replaces=1)
    assert Notice.objects.count() == 2


def test_an_election_made_while_a_notice_is_worked_out_is_in_it(acme):
    draft = acme.draft(NOTICE, "2020-07")
    acme.elect("ACME", "rollover")
    steps.run(draft.request, first=draft)
    assert acme.pool("2020-07").method == "rollover"


def test_a_redetermined_profile_holds_from_the_first_month_without_a_notice(acme):
    acme.customer("A2", base=100, seller="ACME")
    acme.notice("2020-07")
    acme.customer("A1", base=700)
    acme.customer("A2", base=9_999)
    redetermine("Misread meter", by="supervisor", account="A1")
    acme.notice("2020-08")
    assert (acme.pool("2020-07").adcq, acme.pool("2020-08").adcq) == (710, 80)
    acme.close("2020-07")
    assert acme.imbalance("2020-07").unbilled == 710 * 31
    assert [(row["account"], D(row["adsu"])) for row in report("profiles")] == [("A1", 700), ("A2", 100)]


def test_redetermining_the_year_takes_corrected_factors_and_normals_but_not_later_changes(acme):
    acme.settle("2020-12")
    acme.rates("2020-04", factor_of_adjustment="1.1")
    acme.rates("2020-06", factor_of_adjustment="1.5")
    acme.put(Normal(month=1, hdd=1_240))
    redetermine("Mistyped factor", by="supervisor")
    acme.settle("2021-01")
    assert (acme.pool("2020-12").adcq, acme.pool("2021-01").adcq) == (1_000, 1_210)
    assert acme.imbalance("2020-12").unbilled == 31_000
    assert verify().differences == []


@pytest.mark.parametrize(
    ("reason", "account", "cause"),
    [(" ", None, "needs a reason"), ("Why", "Z9", "no account Z9"), ("Why", "A2", "no profile")],
)
def test_a_redetermination_is_refused_with_its_cause(acme, reason, account, cause):
    acme.customer("A2")
    acme.notice("2020-07")
    with pytest.raises(Refusal, match=cause):
        redetermine(reason, by="supervisor", account=account)


def test_there_is_nothing_to_redetermine_before_the_years_first_notice(acme):
    acme.notice("2021-03")
    with pytest.raises(Refusal, match="nothing to recalculate"):
        redetermine("Why", by="supervisor")


def test_a_redetermination_that_lacks_weather_stores_nothing(acme):
    acme.notice("2020-07")
    acme.history("A1", "2019-04", "2020-03", lambda month: 5)
    with pytest.raises(Refusal, match="Weather is missing"):
        redetermine("Bills found", by="supervisor")
    assert (Plan.objects.count(), Profile.objects.count()) == (1, 1)
