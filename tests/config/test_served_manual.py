"""The manual inside the product."""

import re
from html import unescape
from urllib.parse import urldefrag

import pytest
from django.contrib.auth.models import User
from django.test import Client
from django.urls import URLResolver, get_resolver

from config.manual import library, topics
from config.manual.rendering import render_page
from sellers.jobs import alerts
from tests.office import BACKEND, body, seller_client

PAGES = sorted(path.stem for path in library.DOCS.glob("*.md"))


def links(html):
    return [unescape(link) for link in re.findall(r'(?:href|src)="((?:/manual/|#)[^"]*)"', html)]


def follow_all(client, starts):
    """Follows every link into the manual, checking each anchor. Returns the addresses that it opened."""
    opened, waiting = {}, [("start", link) for link in starts]
    while waiting:
        source, link = waiting.pop()
        address, anchor = urldefrag(link)
        address = address or source
        if address not in opened:
            response = client.get(address)
            assert response.status_code == 200, f"{source} links to {link}"
            opened[address] = body(response).decode(errors="replace")
            waiting += [(address, each) for each in links(opened[address])]
        assert not anchor or f'id="{anchor}"' in opened[address], f"{source} links to {link}"
    return set(opened)


def route_names(patterns, prefix=""):
    for each in patterns:
        if isinstance(each, URLResolver):
            yield from route_names(
                each.url_patterns, f"{prefix}{each.namespace}:" if each.namespace else prefix
            )
        else:
            yield f"{prefix}{each.name}"


def help_link(response):
    return re.search(r'<a href="([^"]+)">Help</a>', response.content.decode())[1]


def test_every_link_anchor_picture_and_example_of_the_manual_opens(signed_in):
    every_topic = [*topics.ROUTES, *topics.ALERTS.values()]
    opened = follow_all(signed_in("viewer"), ["/manual/", *map(topics.address, every_topic)])
    assert opened == {
        "/manual/",
        *(f"/manual/{name}/" for name in (*PAGES, "about")),
        *(f"/manual/files/{name}" for name in library.files()),
    }


def test_the_readme_lists_every_page_once():
    assert sorted(entry.name for entry in library.contents()) == PAGES


def test_every_route_with_a_topic_exists_and_has_only_one():
    names = set(route_names(get_resolver().url_patterns))
    assert [route for route in topics.TOPICS if names.isdisjoint({route, f"{route}_changelist"})] == []
    assert len(topics.TOPICS) == len(" ".join(topics.ROUTES.values()).split())


def test_help_leads_to_the_heading_that_explains_the_screen(office, signed_in):
    client = signed_in("supervisor")
    expected = {
        "/closes/2021-01/revise/": "/manual/corrections/#revising-a-close",
        "/admin/balancing/schedule/1/change/": "/manual/operations/#the-schedule",
        "/glossary/": "/manual/",
    }
    assert {address: help_link(client.get(address)) for address in expected} == expected
    assert help_link(seller_client("ACME").get("/portal/tokens/")) == "/manual/portal/#the-api"


def test_the_set_up_list_links_to_the_walkthrough(signed_in):
    assert "/manual/walkthrough/" in links(signed_in("clerk").get("/").content.decode())


def test_a_failed_verify_and_missing_mail_settings_link_to_the_manual(office, signed_in):
    client = signed_in("clerk")
    alerts.raise_alert("verify", "The books do not verify", "One difference.", "")
    shown = links(client.post("/documents/S-000001/send/", follow=True).content.decode())
    shown += links(client.get("/").content.decode())
    assert {"/manual/audit/#when-verify-fails", "/manual/operations/#settings"} <= set(shown)


def test_a_sellers_user_reads_only_the_pages_for_sellers(office):
    client = seller_client("ACME")
    own_topics = [topic for route, topic in topics.TOPICS.items() if route.startswith("portal:")]
    opened = follow_all(client, ["/manual/", *map(topics.address, own_topics)])
    assert opened == {"/manual/", "/manual/portal/", "/manual/why/", "/manual/glossary/"}
    for name in {*PAGES, "about"} - {"portal", "why", "glossary"}:
        assert client.get(f"/manual/{name}/").status_code == 404
    assert client.get("/manual/files/examples/rates.csv").status_code == 403


@pytest.mark.parametrize("address", ["/manual/", "/manual/glossary/", "/manual/files/examples/rates.csv"])
def test_the_manual_needs_a_sign_in_and_a_role(installed, address):
    client = Client()
    assert client.get(address)["Location"].startswith("/login/")
    client.force_login(User.objects.create_user("no role"), backend=BACKEND)
    assert client.get(address).status_code == 403


def test_an_example_downloads_whole_and_no_other_file_does(signed_in):
    client = signed_in("viewer")
    response = client.get("/manual/files/examples/rates.csv")
    assert response["Content-Disposition"] == 'attachment; filename="rates.csv"'
    assert body(response) == (library.DOCS / "examples/rates.csv").read_bytes()
    for name in ("../pyproject.toml", "examples/../../manage.py", "rules.md", "examples"):
        assert client.get(f"/manual/files/{name}").status_code == 404


def test_raw_html_stays_text_and_a_link_to_an_unreadable_page_loses_its_target(tmp_path):
    path = tmp_path / "page.md"
    path.write_text("# T\n\n<b>bold</b> [other](other.md) [own](page.md#a-b)\n\n## A `b`\n\n## A b\n")
    page = render_page(path, {"page": path})
    assert '<p>&lt;b&gt;bold&lt;/b&gt; other <a href="/manual/page/#a-b">own</a></p>' in page.html
    assert [heading.anchor for heading in page.headings] == ["a-b", "a-b-1"]
