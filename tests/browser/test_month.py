"""A whole month in Chromium, against `citygate serve` with a real worker. The data is made up."""

import re

import pytest
from playwright.sync_api import expect

from tests.serving import PASSWORD, Installation

SET_UP = """
from datetime import date
from balancing.models import Price, Schedule, Utility
from sellers.models import Rate
from tests.books import Books
books = Books().open()
Schedule(id=1, enabled=False).save()
Utility(id=1, name="Made-up Gas").save()
books.customer("0001", base=10_000, seller="ACME")
books.customer("0002", base=4_000, seller="ACME", option="wbs")
books.notice("2021-01")
"""
BLOCKED = """
books.withdraw(Rate, name="wacot", from_month="2021-01")
books.withdraw(Price, date__range=(date(2021, 1, 11), date(2021, 1, 17)))
"""
CLOSED = """
books.bill("0001", "2021-01", ccf=345_000)
books.close("2021-01")
"""
USAGE = "account,start,end,ccf\n0001,2021-01-01,2021-02-01,345000\n0002,2021-01-01,2021-02-01,124000\n"


@pytest.fixture
def site(tmp_path):
    site = Installation(tmp_path)
    site.citygate("init")
    for role in ("clerk", "supervisor"):
        site.add_user(role, role)
    return site


@pytest.fixture
def use(check_accessible):
    """Checks the page, then follows a link or presses a button on it."""

    def act(page, name, role="link"):
        check_accessible(page)
        target = page.get_by_role(role, name=name).first
        target.focus()
        with page.expect_navigation():
            page.keyboard.press("Enter")

    return act


def shows(page, words):
    expect(page.get_by_role("main")).to_contain_text(words)


def test_a_clerk_and_a_supervisor_put_a_blocked_month_right_and_close_it(
    site, open_as, use, check_accessible
):
    site.python(SET_UP + BLOCKED)
    with site.serving() as address:
        clerk, boss = open_as(address, "clerk"), open_as(address, "supervisor")
        shows(clerk, "Blocked")
        expect(clerk.get_by_role("link", name="Waive the gap")).to_have_count(0)

        use(clerk, "Load usage")
        clerk.get_by_label("File", exact=True).set_input_files(
            {"name": "january.csv", "mimeType": "text/csv", "buffer": USAGE.encode()}
        )
        use(clerk, "Preview", "button")
        shows(clerk, "469,000")
        use(clerk, re.compile("^Load"), "button")
        shows(clerk, "What it changed")

        use(clerk, "Overview")
        use(clerk, "Enter the rate")
        clerk.get_by_label("Adjusted WACOT").fill("1.25")
        use(clerk, "Save the rates", "button")
        shows(clerk, "$5.2500 per Dth")

        use(boss, "Waive the gap")
        boss.get_by_label("Reason").fill("The survey was not published")
        use(boss, "Waive the gap", "button")
        use(boss, "Records and settings")
        use(boss, re.compile("^Settings$"))
        boss.get_by_label("Closes need approval").check()
        use(boss, re.compile("^Save$"), "button")

        use(clerk, "Overview")
        use(clerk, "Preview the close")
        shows(clerk, "$36,975.00")  # 3,500 Dth at $5.25, and 3,100 Dth of WBS gas at $6
        use(clerk, "Ask for approval", "button")
        shows(clerk, "held for a second person's approval")
        assert site.citygate("report", "ledger").stdout.count("\n") == 1

        use(boss, "Overview")
        shows(boss, "Waits for approval")
        use(boss, "Preview the close")
        boss.get_by_role("button", name="Approve and post these figures").click()
        expect(boss.get_by_role("dialog")).to_contain_text("Sellers owe$36,975.00")
        boss.get_by_role("button", name="Go back").click()
        expect(boss.get_by_role("dialog")).to_be_hidden()
        boss.get_by_role("button", name="Approve and post these figures").click()
        use(boss, "Yes, post it", "button")
        use(boss, "See the result")
        shows(boss, "by clerk, approved by supervisor")
        with boss.expect_download() as download:
            boss.get_by_role("link", name="PDF").click()
        assert download.value.path().read_bytes().startswith(b"%PDF")
        use(boss, "S-000001")
        shows(boss, "Acme Energy owes the Company $36,975.00.")

        use(clerk, re.compile("^Ledger$"))
        use(clerk, "Cash-out")
        shows(clerk, "3,500.0000 Dth × $5.2500")
        use(clerk, re.compile("^0001$"))
        shows(clerk, "january.csv, row 2")

        use(clerk, "Overview")
        use(clerk, "Preview the notice")
        clerk.get_by_role("button", name="Issue the notice").click()
        use(clerk, "Yes, issue it", "button")
        use(clerk, "See the result")
        use(clerk, "N-000002")
        shows(clerk, "Deliver 1,300 Dth to the citygate on each day of February 2021.")

        use(clerk, "WBSV allocations")
        shows(clerk, "15,100.0000")
        for name in (
            "Imbalances",
            "Sellers",
            "ACME",
            "Plan years",
            "Outlook",
            "Deliveries",
            "Audit log",
            "Reports",
        ):
            use(clerk, re.compile(f"^{name}$"))
        clerk.get_by_role("searchbox").fill("0002")
        clerk.keyboard.press("Enter")
        shows(clerk, "Enrollments")
        use(clerk, "2021-01-01")
        check_accessible(clerk)
    assert "The books verify" in site.citygate("verify").stdout


def test_a_question_goes_from_the_seller_to_the_clerk_and_back(site, open_as, use):
    site.python(SET_UP + CLOSED)
    with site.serving() as address:
        boss = open_as(address, "supervisor")
        for name in ("Sellers", "ACME", "Portal users and tokens"):
            use(boss, re.compile(f"^{name}$"))
        boss.get_by_label("Email address").fill("gas@acme.example")
        use(boss, "Invite", "button")

        invited = open_as(address)
        invited.goto(boss.locator("code").inner_text())
        for field in invited.get_by_label("New password").all():
            field.fill(PASSWORD)
        use(invited, "Save the password", "button")

        seller = open_as(address, "gas@acme.example")
        for name in ("S-000001", "Cash-out", "Question this line"):
            use(seller, name)
        seller.get_by_label("Your message").fill("That meter was misread.")
        use(seller, "Send the question", "button")

        use(boss, "Questions")
        use(boss, "Cash-out for January 2021")
        use(boss, "Post an adjustment first")
        boss.get_by_label("The Company owes the Seller").check()
        boss.get_by_label("Amount").fill("500")
        boss.get_by_label("Reason").fill("Misread meter")
        use(boss, "Post the adjustment", "button")

        clerk = open_as(address, "clerk")
        use(clerk, "Answer them")
        use(clerk, "Cash-out for January 2021")
        shows(clerk, "That meter was misread.")
        clerk.get_by_label("Your message").fill("Agreed, and credited.")
        clerk.get_by_label("settled it").select_option(index=1)
        use(clerk, "Send", "button")

        seller.reload()
        shows(seller, "Agreed, and credited.")
        shows(seller, "Answered")
        use(seller, "Manual adjustment for January 2021")
        shows(seller, "The Company owes Acme Energy $500.00.")

        use(seller, "API tokens")
        seller.get_by_label("What the token is for").fill("Billing")
        unanswered = []
        seller.route("**/portal/tokens/", lambda route: (unanswered.append(route), route.fulfill(status=204)))
        seller.get_by_role("button", name="Make a token").dblclick(delay=150)
        seller.wait_for_timeout(500)
        assert len(unanswered) == 1  # a double click sends a form once
