"""A clerk's way through an awkward, made-up file, against a real server and worker."""

from playwright.sync_api import expect

from tests.serving import PASSWORD, Installation

USAGE = (
    "Made-up billing extract\n\nPremise,From,To,Menge,Route\n"
    "123,1/10/2024,2/10/2024,12.5,7\n123,2/10/2024,3/10/2024,9,7\n"
    "456,1/12/2024,2/12/2024,n/a,8\n789,1/12/2024,2/12/2024,4,8\n"
)
FACTS = {
    "rate-classes": "rate_class,base_ccf_per_day,ccf_per_hdd\nhome,1,1\n",
    "customers": "account,name,rate_class\n00123,One,home\n00456,Two,home\n",
}


def test_upload_map_hold_correct_and_reverse(tmp_path, open_as, check_accessible):
    site = Installation(tmp_path)
    site.citygate("init")
    site.add_user("clerk", "clerk")
    for kind, content in FACTS.items():
        (tmp_path / kind).write_text(content)
        site.citygate("load", kind, tmp_path / kind)

    with site.serving() as address:
        page = open_as(address)
        page.goto("/imports/")
        page.get_by_label("Username").fill("clerk")
        page.get_by_label("Password").fill(PASSWORD)
        page.get_by_role("button", name="Sign in").click()

        def press(name):
            check_accessible(page)
            page.get_by_role("button", name=name).click()

        expect(page.get_by_role("heading", name="Files")).to_be_visible()
        check_accessible(page)
        page.get_by_role("link", name="Load a file").click()
        file = {"name": "extract.csv", "mimeType": "text/csv", "buffer": USAGE.encode()}
        page.get_by_label("File", exact=True).set_input_files(file)
        press("Preview")

        expect(page.get_by_text("No column was recognised as ccf")).to_be_visible()
        page.get_by_label("account", exact=True).select_option("Premise")
        page.get_by_label("ccf", exact=True).select_option("Menge")
        page.get_by_label("Unit", exact=True).select_option("Mcf")
        press("Read it again")

        expect(page.get_by_text("2 of 4 rows cannot be loaded")).to_be_visible()
        expect(page.get_by_text("with its leading zeros restored")).to_be_visible()
        press("Load the good rows and hold the other 2")

        expect(page.get_by_role("heading", name="What it changed")).to_be_visible()
        check_accessible(page)
        file_page = page.url
        page.get_by_role("link", name="Deal with 2 held rows").click()
        check_accessible(page)
        page.get_by_role("link", name="Row 6").click()
        page.get_by_label("Menge").fill("3")
        press("Load this row")
        page.get_by_label("Reason").fill("Not our customer")
        press("Dismiss all these rows")
        expect(page.get_by_text("No row is held.")).to_be_visible()
        assert site.citygate("report", "usage").stdout.split()[1:] == [
            "00123,2024-01-10,2024-02-10,125",
            "00123,2024-02-10,2024-03-10,90",
            "00456,2024-01-12,2024-02-12,30",
        ]

        page.goto(file_page)
        page.get_by_role("link", name="Reverse this load").click()
        page.get_by_label("Reason").fill("Wrong month")
        press("Reverse the load")
        expect(page.get_by_text("Reversed by clerk")).to_be_visible()
        assert site.citygate("report", "usage").stdout.split()[1:] == []

        mark_a_fixed_width_file(page, check_accessible)


SELECT = """([first, last]) => {
  const walker = document.createTreeWalker(document.querySelector("[data-line]"), NodeFilter.SHOW_TEXT);
  const places = [];
  while (walker.nextNode())
    for (let at = 0; at < walker.currentNode.length; at++) places.push([walker.currentNode, at]);
  getSelection().setBaseAndExtent(...places[first - 1], places[last - 1][0], places[last - 1][1] + 1);
}"""


def mark_a_fixed_width_file(page, check_accessible):
    page.goto("/imports/upload/")
    lines = b"D 001232024041020240510001205+\nD 004562024041220240512000980+\n"
    page.get_by_label("File", exact=True).set_input_files(
        {"name": "BILLS.DAT", "mimeType": "", "buffer": lines}
    )
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_role("heading", name="Where each column is")).to_be_visible()
    for name, span in {"account": (3, 7), "start": (8, 15), "end": (16, 23), "ccf": (24, 30)}.items():
        page.evaluate(SELECT, span)
        page.get_by_role("button", name=f"Mark {name}").click()
    expect(page.locator("mark[title=end]").first).to_have_text("20240510")
    page.get_by_label("ccf, implied decimals").fill("1")
    page.get_by_label("Unit", exact=True).select_option("Ccf")
    check_accessible(page)
    page.get_by_role("button", name="Read it again").click()
    expect(page.get_by_text("218.5")).to_be_visible()
    page.get_by_role("button", name="Load the file").click()
    expect(page.get_by_role("link", name="Reverse this load")).to_be_visible()
