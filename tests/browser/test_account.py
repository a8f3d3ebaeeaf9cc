"""From a statement to a part payment, to overdue, to paid, in Chromium. The data is made up."""

from playwright.sync_api import expect

from tests.serving import Installation

# The statement is for $17,500, and was issued 30 days ago on terms of 20.
SET_UP = """
from datetime import timedelta
from django.utils import timezone
from balancing.models import Schedule, Utility
from config.demo.clock import as_if_on
from tests.books import Books
books = Books().open()
Schedule(id=1, enabled=False).save()
Utility(id=1, name="Made-up Gas", payment_instructions="By wire to Made-up Bank").save()
books.customer("0001", base=10_000, seller="ACME")
books.bill("0001", "2021-01", ccf=345_000)
with as_if_on(timezone.localdate() - timedelta(30)):
    books.settle("2021-01")
"""


def test_a_statement_is_part_paid_shows_as_overdue_and_is_paid(tmp_path, open_as, check_accessible):
    site = Installation(tmp_path)
    site.citygate("init")
    site.add_user("clerk", "clerk")
    site.python(SET_UP)
    with site.serving() as address:
        page = open_as(address, "clerk")
        main = page.get_by_role("main")

        def pay(reference, amount):
            page.get_by_role("link", name="Record a payment").click()
            page.get_by_label("Amount").fill(amount)
            page.get_by_label("Reference").fill(reference)
            check_accessible(page)
            page.get_by_role("button", name="Record it").dblclick()

        page.goto("/documents/S-000001/")
        expect(main).to_contain_text("Amount due: $17,500.00, by")
        expect(main).to_contain_text("By wire to Made-up Bank")
        page.get_by_role("link", name="See the account today").click()
        pay("Check 1042", "$10,000")
        expect(main).to_contain_text("Acme Energy owes the Company $7,500.00.")
        expect(main).to_contain_text("10 days overdue")
        check_accessible(page)

        pay("001042", "10000")
        expect(page.get_by_role("alert")).to_contain_text("is already on file")
        page.goto("/sellers/")
        expect(page.locator("tfoot")).to_contain_text("7,500.00")
        check_accessible(page)

        page.goto("/")
        expect(main).to_contain_text("ACME is overdue with $7,500.00")
        page.get_by_role("link", name="See the account").click()
        pay("Wire 77", "7,500.00")
        expect(main).to_contain_text("Nothing is owed either way")
        page.goto("/")
        expect(main).to_contain_text("Overview")
        expect(main).not_to_contain_text("is overdue")
        expect(main).to_contain_text("Of which overdue$0.00")
