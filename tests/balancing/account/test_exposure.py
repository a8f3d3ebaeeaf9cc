"""Exposure, and the alerts about accounts."""

from datetime import date

from django.urls import reverse
from django.utils import timezone

from balancing.forecasts.exposure import exposures
from balancing.models import Price
from balancing.runs import answers
from balancing.unattended import account_alerts, tasks
from sellers.models import Alert, Rate
from tests.balancing.account.conftest import Story
from tests.office import text


def exposure(story):
    [only] = exposures([story.account()], timezone.localdate()).values()
    return only


def open_alerts():
    tasks.check_accounts()
    return [alert.title for alert in Alert.objects.filter(cleared_at=None).order_by("id")]


def test_exposure_is_the_balance_and_all_gas_not_yet_on_a_statement_at_the_latest_rates(books, monkeypatch):
    story = Story(monkeypatch).on("2021-02-05")
    story.elect("ACME", "rollover")
    story.customer("A1", base=10_000, seller="ACME")
    story.customer("W1", base=7_000, heat=100, seller="ACME", option="wbs")
    story.bill("A1", "2021-01", ccf=281_950)
    story.bill("W1", "2021-01", ccf=310_000)
    story.settle("2021-01")  # 2,805 Dth too many roll over, and 7,750 Dth of WBS gas cost $6 each
    story.notice("2021-02")  # 100 Dth a day fewer repay 2,800, and the WBS gas is 250 Dth a day
    story.bill("A1", "2021-02", ccf=283_000)
    story.bill("W1", "2021-02", ccf=280_000)
    story.prices("2021-02", 9)
    story.rates("2021-02", wbs_price=7)
    story.pay("1", 6_500, "2021-02-10")
    story.on("2021-02-28")
    assert [(part.dth, part.rate) for part in exposure(story).parts] == [
        (-5, 10),
        (-2_800, 10),
        (7_000, 7),
        (300, 10),
    ]
    assert exposure(story).amount == 46_500 - 6_500 - 50 - 28_000 + 49_000 + 3_000


def test_a_closed_months_late_bill_adds_only_what_was_not_posted(story):
    story.on("2021-03-05").bill("A1", "2021-02-01", "2021-02-15", ccf=141_000)
    story.settle("2021-02")  # 100 Dth over, with the rest unbilled
    story.bill("A1", "2021-02-15", "2021-03-01", ccf=140_400)
    assert (exposure(story).balance, exposure(story).amount) == (1_500, 1_500 + 40 * 5)


def test_an_exposure_that_cannot_be_valued_says_so_and_has_no_total(story, signed_in):
    story.notice("2021-02")
    story.use("2021-02", 50)
    story.secure("LC-1", 10**6)
    story.withdraw(Price)
    story.withdraw(Rate, name="wacot")
    assert exposure(story).amount is None
    viewer = signed_in("viewer")
    listed = text(viewer.get(reverse("sellers")))
    assert listed.count("Not known") == 2
    assert "There is no wacot or index price on file for February 2021 or earlier." in listed
    assert "Cannot be valued" in text(viewer.get(reverse("account", args=[story.seller("ACME").pk])))
    assert open_alerts() == ["The exposure to ACME cannot be valued"]


def test_with_many_customers_the_list_does_not_wait_and_a_payment_costs_no_new_outlook(story, signed_in):
    asked, viewer = [], signed_in("viewer")
    story.secure("LC-1", 900)
    assert open_alerts() == ["The exposure to ACME is above its security"]
    story.patch.setattr(answers, "WHILE_YOU_WAIT", 0)
    story.patch.setattr(answers.work_out, "delay", lambda **question: asked.append(question))
    story.notice("2021-02")
    listed = text(viewer.get(reverse("sellers")))
    assert "1,000.00 Seller owes 0.00 Not known" in listed
    assert "fills in by itself" in listed
    assert open_alerts() == ["The exposure to ACME is above its security"]
    answers.work_out(**asked.pop())
    story.pay("1", 400, "2021-02-10")
    assert (exposure(story).amount, asked, open_alerts()) == (600, [], [])


def test_an_overdue_alert_has_todays_figure_and_goes_with_its_cause(story, signed_in):
    viewer = signed_in("viewer")
    assert open_alerts() == []
    story.on("2021-02-26")
    assert open_alerts() == ["ACME is overdue with $1,000.00"]
    story.pay("1", 400, "2021-02-26")
    said = text(viewer.get("/"))
    assert "ACME is overdue with $600.00. The oldest amount is 1 day past its due date." in said
    assert said.count("is overdue") == 1
    story.pay("2", 600, "2021-02-26")
    said = text(viewer.get("/"))
    assert "is overdue" not in said
    assert "Of which overdue $0.00" in said
    assert (open_alerts(), Alert.objects.count()) == ([], 1)


def test_the_company_is_told_when_it_is_late_itself(story):
    story.statement("2021-02", -1_200, on="2021-03-05")
    story.on("2021-03-26")
    assert open_alerts() == ["The Company is overdue with $200.00 to ACME"]
    assert story.account().overdue == 0


def test_security_is_alerted_before_it_expires_unless_other_security_takes_over(story):
    def causes(day):
        return [
            alert.cause.split(":")[0] for alert in account_alerts.current(day) if alert.cause != "overdue"
        ]

    story.secure("LC-1", 1_000, expires="2021-03-31")
    days = (date(2021, 2, 28), date(2021, 3, 1), date(2021, 3, 31), date(2021, 4, 1))
    assert [causes(day) for day in days] == [[], ["expiry"], ["expiry"], ["exposure"]]
    story.secure("LC-2", 1_000, start="2021-03-15")
    assert [causes(day) for day in days] == [[]] * 4
