from pathlib import Path

from playwright.sync_api import expect

STATIC = Path(__file__).parents[2] / "config" / "static" / "citygate"


def test_a_month_is_picked_by_mouse_or_keys_and_can_still_be_typed(browser, check_accessible):
    page = browser.new_page()
    page.set_content(
        f"""<html lang="en"><title>Picker</title><style>{(STATIC / "citygate.css").read_text()}</style>
        <script>{(STATIC / "pickers.js").read_text()}</script>
        <main class="page"><h1>Picker</h1>
        <label for="box">From</label><input id="box" data-picker="month"></main>"""
    )
    box, opener = page.get_by_label("From"), page.get_by_role("button", name="Open the picker")
    box.fill("May 2014")
    opener.click()
    check_accessible(page)
    page.get_by_role("button", name="A year later").click()
    page.get_by_role("button", name="Nov").click()
    expect(box).to_have_value("2015-11")
    expect(page.get_by_role("dialog")).to_have_count(0)
    opener.press("Enter")
    for key in ("ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(box).to_have_value("2016-02")
    opener.click()
    page.keyboard.press("Escape")
    expect(page.get_by_role("dialog")).to_have_count(0)
    expect(box).to_have_value("2016-02")
