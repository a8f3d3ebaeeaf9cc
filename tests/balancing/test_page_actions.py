"""What a clerk does on the pages: previews, forms and their refusals."""

import re
from datetime import date
from html import unescape

import pytest

from balancing.models import Close, LedgerLine, Notice, Question, Utility, Waiver
from balancing.runs import answers
from sellers import enrolling
from sellers.models import Change, Customer, Enrollment, Plan, Profile, Rate
from sellers.month import Month
from sellers.planning.batch import Batch
from tests.books import Books
from tests.office import accept_doubts, text


def hidden(response):
    """A form's hidden fields and named buttons' values."""
    html = response.content.decode()
    inputs = re.findall(
        r'<(?:input type="hidden"|button class="primary") name="([^"]+)" value="([^"]*)"', html
    )
    return {name: unescape(value) for name, value in inputs}


def test_the_overview_links_each_blocker_to_its_remedy(office, signed_in):
    office.withdraw(Rate, name="wacot", from_month="2021-02")
    response = signed_in("clerk").get("/")
    assert "Adjusted WACOT is missing for 2021-02" in text(response)
    assert 'href="/rates/2021-02/#id_wacot"' in response.content.decode()
    assert "ZENITH's Standard pool is held at its MAX ADCQ in March 2021" in text(response)
    assert "7 customers are on a default profile" in text(response)


def test_the_close_preview_keeps_true_ups_apart_flags_doubted_lines_and_posts_nothing(office, signed_in):
    office.bill("ACME-standard", "2021-01", ccf=145_000)
    lines = LedgerLine.objects.count()
    page = text(signed_in("clerk").get("/closes/2021-02/"))
    assert (
        "True-ups of earlier months 2021-01 Standard Cash-out "
        "−20,000.0000 $5.0000 −$100,000.00 Usage is far from the profiles"
    ) in page
    assert LedgerLine.objects.count() == lines


def test_a_close_is_refused_if_its_figures_changed_after_the_preview(office, signed_in, run_jobs):
    clerk = signed_in("clerk")
    form = hidden(accept_doubts(clerk, "/closes/2021-02/"))
    office.bill("ACME-standard", "2021-02-01", "2021-02-02", ccf=10_001)
    status = clerk.post("/closes/2021-02/", form)["Location"]
    run_jobs()
    assert "Facts changed after the preview" in text(clerk.get(status))
    clerk.post("/closes/2021-02/", hidden(clerk.get("/closes/2021-02/")))
    run_jobs()
    assert Close.objects.get(month="2021-02").by == "clerk"


def test_approval_is_asked_again_when_the_facts_change(office, signed_in, run_jobs):
    Utility.objects.update(closes_need_approval=True)
    clerk, boss, address = signed_in("clerk"), signed_in("supervisor"), "/closes/2021-02/"
    clerk.post(address, hidden(accept_doubts(clerk, address)))
    run_jobs()
    assert "Approve and post" in text(boss.get(address))
    office.bill("ACME-standard", "2021-02-01", "2021-02-02", ccf=10_001)
    page = text(boss.get(address))
    assert "Facts have changed since then" in page
    assert "Approve and post" not in page
    clerk.post(address, hidden(clerk.get(address)))
    run_jobs()
    boss.post(address, {**hidden(boss.get(address)), "approve": ""})
    run_jobs()
    assert Close.objects.values_list("by", "approved_by").get(month="2021-02") == ("clerk", "supervisor")


def test_a_large_installation_gets_its_preview_from_a_worker(office, signed_in, monkeypatch):
    sent = []
    monkeypatch.setattr(answers, "WHILE_YOU_WAIT", 0)
    monkeypatch.setattr(answers.work_out, "delay", lambda **message: sent.append(message))
    clerk = signed_in("clerk")
    for _ in range(2):
        assert "Working through every customer" in text(clerk.get("/closes/2021-02/"))
    [message] = sent
    answers.work_out(**message)
    assert "Post the close" in text(accept_doubts(clerk, "/closes/2021-02/"))


def test_saving_rates_touches_only_what_was_edited(office, signed_in):
    clerk = signed_in("clerk")
    form = hidden(clerk.get("/rates/2021-02/"))
    form |= {name.removeprefix("initial-"): value for name, value in form.items()}
    office.rates("2021-02", wbs_price=7, dtrp=1)  # loaded while the form is open
    clerk.post("/rates/2021-02/", {**form, "wacot": "2", "fuel_loss": ""})
    stored = dict(Rate.objects.filter(from_month="2021-02").values_list("name", "value"))
    assert stored == {"conversion_factor": 1, "wacot": 2, "wbs_price": 7, "storage_gas_price": 3, "dtrp": 1}
    assert (Change.objects.last().replaced, Change.objects.last().cancelled) == (1, 1)


def test_a_customer_is_found_by_account_or_name(office, signed_in):
    client = signed_in("viewer")
    assert (
        client.get("/customers/", {"q": "MOVER"})["Location"]
        == f"/customers/{Customer.objects.get(account='MOVER').pk}/"
    )
    page = text(client.get("/customers/", {"q": "up acme-w"}))
    assert ("ACME-wbs" in page, "ZENITH-wbs" in page) == (True, False)


def test_a_switch_shows_its_months_before_it_is_saved(office, signed_in):
    clerk, customer = signed_in("clerk"), Customer.objects.get(account="ACME-standard")
    address = f"/customers/{customer.pk}/switch/"
    form = {"from_month": "2021-01", "seller": office.seller("ZENITH").pk, "option": "wbs"}
    preview = clerk.post(address, form)
    assert "Closed: January 2021. The next close will true up each." in text(preview)
    assert "Notice already issued: February 2021 to March 2021." in text(preview)
    assert "Closed: December 2020 to" in text(
        clerk.post(address, {**form, **hidden(preview), "from_month": "2020-12"})
    )
    assert customer.enrollments.count() == 1
    clerk.post(address, {**form, **hidden(preview)})
    assert customer.enrollments.values_list("seller__code", "option", "change__by").get(
        from_month="2021-01"
    ) == ("ZENITH", "wbs", "clerk")


@pytest.mark.parametrize(
    ("action", "form"), [("drop", {"from_month": "2021-04"}), ("close", {"closed_on": "2021-04-01"})]
)
def test_dropping_or_closing_takes_a_customer_out_of_its_pool(office, signed_in, action, form):
    clerk, address = signed_in("clerk"), f"/customers/{Customer.objects.get(account='MOVER').pk}/{action}/"
    preview = clerk.post(address, form)
    assert "No closed month is affected" in text(preview)
    clerk.post(address, {**form, **hidden(preview)})
    assert [enrolling.in_force(Month(2021, month)).count() for month in (3, 4)] == [7, 6]


def test_the_query_for_lists_agrees_with_the_rule(office):
    office.redate("ACME-wbs", closed_on="2021-02-01")
    office.redate("ZENITH-wbs", closed_on="2021-02-02")
    office.enroll("MOVER", "2021-03")
    for month in Month(2020, 12).through(Month(2021, 4)):
        by_rule = (
            Batch(Change.objects.last().pk, 0, 10**9)
            .members(month)
            .select("customer_id", "seller_id", "option")
        )
        assert sorted(enrolling.in_force(month).values_list("customer", "seller", "option")) == sorted(
            by_rule.rows()
        )


def test_an_ended_option_is_put_right_in_one_action(installed, signed_in):
    books, clerk = Books().open("2004-04", "2004-06"), signed_in("clerk")
    books.customer("A1", base=100, seller="ACME", option="functional_storage")
    books.customer("Z1", base=100, seller="ZENITH", option="functional_storage")
    books.notice("2004-04")
    address = "/notices/2004-05/re-elect/functional_storage/"
    assert f'href="{address}"' in clerk.get("/notices/2004-05/").content.decode()
    assert "Acme Energy 1 customer Zenith Energy 1 customer" in text(clerk.get(address))
    assert Enrollment.objects.count() == 2
    page = text(clerk.post(address, {"option": "wbs"}, follow=True))
    assert "Nothing blocks it" in page
    assert "2 WBS customers have no Agency Agreement" in page
    books.enroll("A1", "2004-05", "ACME", "wbs", agency_agreement_on=Month(2004, 4).start)
    listed = text(clerk.get("/notices/2004-05/agency-agreements/"))
    assert ("Made-up A1" in listed, "Made-up Z1" in listed) == (False, True)


def test_the_plan_year_says_what_waits_for_april_and_previews_the_next(office, signed_in):
    client = signed_in("viewer")
    office.rates("2021-01", storage_share="0.5")
    assert "Storage share fraction 0.25 0.5 Waits for April 2021" in text(client.get("/plan-years/2020/"))
    stored = [model.objects.count() for model in (Plan, Profile, Notice)]
    page = text(client.get("/plan-years/2021/"))
    # Winter needs 700 Dth a day for 151 days, and 10 for each of its 3,920 degree days: 144,900 Dth.
    assert re.search(r"ACME 2021( [\d,]+){13} 72,450 22,650 2020( [\d,]+){13} 36,225 11,325", page)
    assert [model.objects.count() for model in (Plan, Profile, Notice)] == stored


def test_a_supervisor_adjusts_and_reverses(office, signed_in):
    boss = signed_in("supervisor")
    form = {"seller": office.seller("ACME").pk, "option": "wbs", "flow_month": "2021-01", "direction": -1}
    address = boss.post("/ledger/adjust/", {**form, "amount": "12.34", "reason": "Goodwill"})["Location"]
    assert "The Company owes Acme Energy $12.34." in text(boss.get(address))
    assert "Acme Energy owes the Company $12.34." in text(
        boss.post(f"{address}reverse/", {"reason": "No"}, follow=True)
    )
    assert "already has one" in text(boss.post(f"{address}reverse/", {"reason": "Again"}))
    assert "Posted adjustment" in text(boss.get("/audit/", {"who": "supervisor"}))


def test_an_adjustment_sent_twice_is_posted_once(office, signed_in):
    boss, posted = signed_in("supervisor"), LedgerLine.objects.filter(reason="Goodwill")
    form = {"seller": office.seller("ACME").pk, "option": "wbs", "flow_month": "2021-01", "direction": 1}
    form |= {"amount": "100", "reason": "Goodwill"}
    address = boss.post("/ledger/adjust/", form)["Location"]
    assert "This adjustment is already posted" in text(boss.post("/ledger/adjust/", form))
    assert posted.count() == 1
    boss.post(f"{address}reverse/", {"reason": "In error"})
    boss.post("/ledger/adjust/", form)
    assert posted.count() == 2


def test_an_answer_sent_twice_is_kept_once(office, signed_in):
    clerk, question = signed_in("clerk"), Question.objects.first()
    for said in ("A misread", "A misread", "And a late bill"):
        clerk.post(f"/questions/{question.pk}/", {"text": said, "close": "on"})
    answers = question.replies.filter(by="clerk").order_by("id")
    assert [each.text for each in answers] == ["A misread", "And a late bill"]


def test_a_mistyped_year_is_refused(office, signed_in):
    clerk, mover = signed_in("clerk"), Customer.objects.get(account="MOVER").pk
    for day in ("9999-12-31", "0021-03-01"):
        said = f"{day} is not between 1900 and 2199"
        assert said in text(clerk.post(f"/customers/{mover}/close/", {"closed_on": day}))
        assert said in text(clerk.post("/admin/sellers/weather/add/", {"date": day, "hdd": "1"}))


def test_a_month_out_of_order_says_only_which_is_next(office, signed_in):
    clerk = signed_in("clerk")
    for month in ("1900-01", "2021-09"):
        for kind, said in (("closes", "the next is 2021-02"), ("notices", "the next is for 2021-04")):
            page = text(clerk.get(f"/{kind}/{month}/"))
            assert said in page
            assert "is missing" not in page
            assert "Preview" not in page


def test_the_earliest_month_opens_before_any_notice(installed, signed_in):
    assert "is missing for 1899-04" in text(signed_in("clerk").get("/notices/1900-01/"))


def test_an_address_beyond_the_end_says_so(office, signed_in):
    client = signed_in("viewer")
    assert client.get(f"/imbalances/{office.imbalance('2021-01').pk}/customers/{10**40}/").status_code == 404
    assert "This is past the last page" in text(client.get("/ledger/", {"page": 900}))
    assert "too far ahead to preview" in text(client.get("/plan-years/2023/"))


def test_a_month_that_is_still_running_is_not_called_blocked(office, signed_in, monkeypatch):
    office.withdraw(Rate, name="wacot", from_month="2021-02")
    monkeypatch.setattr("django.utils.timezone.localdate", lambda at=None: date(2021, 2, 28))
    page = text(signed_in("clerk").get("/"))
    assert "It can be closed from 2021-03-01" in page
    assert "is missing" not in page


def test_reissuing_and_redetermining_run_as_jobs(office, signed_in, run_jobs):
    boss = signed_in("supervisor")
    form = {**hidden(boss.get("/notices/2021-03/reissue/")), "reason": "A trial"}
    assert "This field is required" in text(boss.post("/notices/2021-03/reissue/", form))
    for _ in range(2):
        boss.post("/notices/2021-03/reissue/", {**form, "no_gas_delivered": "on"})
    boss.post("/plan-years/redetermine/", {"reason": "A misread"})
    assert [job.state for job in run_jobs()] == ["done", "done", "refused"]  # April is next, and not frozen
    assert Notice.objects.filter(month="2021-03").count() == 2


def test_a_page_explains_the_abbreviations_that_it_uses(office, signed_in):
    client = signed_in("viewer")
    assert "WBSV Winter Bundled Sales Volume" in text(client.get("/notices/"))
    assert "HDD Heating degree days" in text(client.get("/admin/sellers/normal/"))


def test_only_a_gap_that_is_there_can_be_waived(office, signed_in):
    boss = signed_in("supervisor")
    for month, said in (
        ("2021-02", "no gap to waive"),
        ("2021-09", "no price at all"),
        ("2190-01", "has not ended"),
    ):
        assert said in text(boss.post(f"/closes/{month}/waive/", {"reason": "Just in case"}))
    assert not Waiver.objects.exists()
