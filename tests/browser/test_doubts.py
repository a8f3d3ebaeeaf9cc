"""From a tenfold file, through an accepted doubt, to a revised statement. The data is made up."""

import re

from playwright.sync_api import expect

from tests.serving import Installation

SET_UP = """
from balancing.models import Schedule
from tests.books import Books
books = Books().open()
Schedule(id=1, enabled=False).save()
books.customer("0001", base=10_000, seller="ACME")
books.notice("2021-01")
"""


def test_a_tenfold_file_is_doubted_accepted_closed_and_revised(tmp_path, open_as, check_accessible):
    site = Installation(tmp_path)
    site.citygate("init")
    site.add_user("supervisor", "supervisor")
    site.python(SET_UP)

    def follow(name):
        page.get_by_role("link", name=name).first.click()

    def press(name):
        page.get_by_role("button", name=name).click()

    def shows(words):
        expect(page.get_by_role("main")).to_contain_text(words)

    def preview_usage(name, ccf):
        page.goto("/imports/upload/?kind=usage")
        rows = f"account,start,end,ccf\n0001,2021-01-01,2021-02-01,{ccf}\n".encode()
        page.get_by_label("File", exact=True).set_input_files(
            {"name": name, "mimeType": "text/csv", "buffer": rows}
        )
        press("Preview")
        shows("What it would change")

    with site.serving() as address:
        page = open_as(address, "supervisor")
        preview_usage("tenfold.csv", 3_450_000)
        shows("3,450,000 Ccf, 11.1 times the 310,000 that their profiles expect")
        check_accessible(page)
        page.get_by_label("I have checked the file").check()
        press("Load the file")
        shows("What it changed")

        follow("Overview")
        expect(page.get_by_role("heading", name="Close January 2021")).to_contain_text("1 doubt")
        follow("Preview the close")
        shows("314,000 Dth at stake")
        expect(page.get_by_role("button", name="Post the close")).to_have_count(0)
        check_accessible(page)
        page.get_by_label(re.compile("^ACME's Standard pool is billed")).check()
        page.get_by_label("Why the selected input is right").fill("Billing says that it was a cold month")
        press("Accept the selected doubts")
        press("Post the close")
        press("Yes, post it")
        follow("See the result")
        shows(re.compile("Accepted by supervisor, .*: Billing says that it was a cold month"))
        follow("S-000001")
        shows("Acme Energy owes the Company $1,570,000.00.")

        follow("Files")
        follow("tenfold.csv")
        follow("Reverse this load")
        page.get_by_label("Reason").fill("It was in tenths of a Ccf")
        press("Reverse the load")
        shows("What it had changed")
        preview_usage("right.csv", 345_000)
        expect(page.get_by_label("I have checked the file")).to_have_count(0)
        press("Load the file")
        shows("What it changed")

        follow("Overview")
        shows("would credit Sellers $1,552,500.00")
        page.get_by_role("main").locator("a[href$='/revise/']").first.click()
        page.get_by_label("Reason").fill("The usage was ten times too large")
        press("Revise the close")
        press("Yes, revise it")
        follow("See the result")
        follow("S-000002")
        shows("Acme Energy owes the Company $17,500.00.")  # 3,500 Dth at $5
        follow("S-000001")
        shows(re.compile("superseded", re.I))
    assert "The books verify" in site.citygate("verify").stdout
