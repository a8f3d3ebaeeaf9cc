"""A real Chromium. Every page that a test opens is checked for console errors."""

import os
import re
import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from tests.serving import PASSWORD

FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
expect.set_options(timeout=60_000)


@pytest.fixture
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    path = os.environ.get("CITYGATE_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    if not path:
        pytest.skip("Chromium is not installed: put it on PATH, or name it in CITYGATE_CHROMIUM")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield chromium
        chromium.close()


@pytest.fixture
def open_as(browser):
    """`open_as(address, "clerk")` is a signed-in page, at laptop width."""
    errors = []

    def sign_in(address, name=None, password=PASSWORD):
        page = browser.new_context(base_url=address, viewport={"width": 1366, "height": 768}).new_page()
        page.set_default_timeout(90_000)
        page.on("console", lambda said: said.type == "error" and errors.append(f"{page.url}: {said.text}"))
        page.on("pageerror", lambda error: errors.append(f"{page.url}: {error}"))
        if name:
            page.goto("/")
            page.get_by_label("Username").fill(name)
            page.get_by_label("Password").fill(password)
            page.get_by_role("button", name="Sign in").click()
            expect(page.get_by_role("button", name="Sign out")).to_be_visible()
        return page

    yield sign_in
    assert errors == []


@pytest.fixture
def check_accessible():
    passed = set()

    def check(page):
        page.wait_for_load_state()
        shown = re.sub(r'value="\w{64}"', "", page.content())  # but for the CSRF token
        if shown in passed:
            return
        passed.add(shown)
        violations = Axe().run(page).response["violations"]
        serious = [each for each in violations if each["impact"] in ("serious", "critical")]
        assert [(each["id"], [node["html"][:200] for node in each["nodes"][:3]]) for each in serious] == [], (
            page.url
        )

    return check
