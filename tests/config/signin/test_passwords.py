import re
import time
from ipaddress import ip_network

import pytest
from django.contrib.auth.models import Group, User
from django.core.exceptions import ImproperlyConfigured
from django.test import Client

from config import environment
from config.signin.lockout import client_address
from config.signin.resetting import mail_password_link
from tests.config.signin.steps import (
    NEW_PASSWORD,
    acts,
    choose_password,
    lands_on,
    set_up_factor,
    sign_in,
    words,
)

PROXY = "10.0.0.1"
NEW = {"password1": NEW_PASSWORD, "password2": NEW_PASSWORD}


def lock(**request):
    assert [sign_in(password="wrong", **request).answer.status_code for _ in range(5)][-2:] == [200, 429]


@pytest.fixture
def forgot(clerk, settings, monkeypatch):
    """Asks for a link, and does the worker's part."""
    settings.MAIL_IS_SET_UP = True
    monkeypatch.setattr(mail_password_link, "delay", mail_password_link.run)
    return lambda address: words(Client().post("/sign-in/forgot/", {"email": address})).replace(address, "")


def link_in(body):
    return re.search(r"http\S+", body)[0]


@pytest.mark.parametrize(
    ("peer", "forwarded", "expected"),
    [
        ("192.0.2.7", "198.51.100.1", "192.0.2.7"),
        (PROXY, "198.51.100.1, 192.0.2.7", "192.0.2.7"),
        (PROXY, "198.51.100.1, 192.0.2.7:4711, 10.0.0.2", "192.0.2.7"),
        (f"::ffff:{PROXY}", "[2001:db8::7]:4711", "2001:db8::7"),
        (PROXY, "198.51.100.1, unknown", PROXY),
        (PROXY, "", PROXY),
        ("", "198.51.100.1", None),
    ],
)
def test_the_client_is_the_nearest_address_that_is_no_trusted_proxy(rf, settings, peer, forwarded, expected):
    settings.TRUSTED_PROXIES = [ip_network("10.0.0.0/24")]
    assert client_address(rf.get("/", REMOTE_ADDR=peer, HTTP_X_FORWARDED_FOR=forwarded)) == expected


def test_a_stranger_behind_the_proxy_locks_out_only_themselves(clerk, settings):
    settings.TRUSTED_PROXIES = [ip_network(PROXY)]
    stranger = {"REMOTE_ADDR": PROXY, "HTTP_X_FORWARDED_FOR": "192.0.2.7, 198.51.100.1"}
    lock(**stranger)
    assert sign_in(**stranger | {"HTTP_X_FORWARDED_FOR": "192.0.2.8, 198.51.100.1"}).answer.status_code == 429
    assert lands_on(sign_in(REMOTE_ADDR=PROXY, HTTP_X_FORWARDED_FOR="192.0.2.7")) == "/jobs/"


def test_a_supervisors_reset_unlocks_the_account_at_every_address(clerk, boss):
    desks, page = ("192.0.2.7", "192.0.2.8"), f"/admin/auth/user/{clerk.pk}/password/"
    for desk in desks:
        lock(REMOTE_ADDR=desk)
    boss.post(page, NEW | {"password2": "mistyped"})
    assert sign_in(REMOTE_ADDR=desks[0]).answer.status_code == 429
    boss.post(page, NEW)
    assert {lands_on(sign_in(password=NEW_PASSWORD, REMOTE_ADDR=desk)) for desk in desks} == {"/jobs/"}
    assert acts() == [("boss", "Set a new password for clerk", "")]


def test_a_user_is_added_and_edited_in_the_admin_with_no_hash_shown(boss):
    role = [Group.objects.get(name="viewer").pk]
    boss.post("/admin/auth/user/add/", {"username": "new", "groups": role, **NEW})
    user = User.objects.get(username="new")
    page = f"/admin/auth/user/{user.pk}/change/"
    shown = boss.get(page)
    assert "Set a new password" in words(shown)
    assert not re.search(r"algorithm|salt|hash\b|md5", words(shown), re.I)
    boss.post(page, {"email": "new@utility.example", "groups": role, "is_active": "on"})
    assert User.objects.get(email="new@utility.example") == user
    assert lands_on(sign_in("new", NEW_PASSWORD)) == "/jobs/"


def test_a_mailed_link_works_once_unlocks_and_leaves_the_second_factor(forgot, smtp):
    set_up_factor(sign_in())
    lock()
    with smtp() as received:
        forgot("Clerk@utility.example")
    [message] = received
    assert message["To"] == "clerk@utility.example"
    link = link_in(message.get_content())
    assert lands_on(choose_password(link)) == "/login/"
    assert lands_on(sign_in(password=NEW_PASSWORD)) == "/sign-in/code/"
    assert "no longer works" in words(Client().get(link, follow=True))


def test_a_mailed_link_ends_after_an_hour_and_is_no_invitation(forgot, mailoutbox, monkeypatch):
    forgot("clerk@utility.example")
    link, now = link_in(mailoutbox[0].body), time.time()
    assert "no longer works" in words(Client().get(link.replace("sign-in/reset", "welcome"), follow=True))
    for minutes, has_ended in ((55, False), (61, True)):
        monkeypatch.setattr(time, "time", lambda minutes=minutes: now + 60 * minutes)
        assert ("no longer works" in words(Client().get(link, follow=True))) == has_ended


def test_the_page_says_the_same_whoever_has_an_account(forgot, mailoutbox):
    User.objects.create_user("left", "left@utility.example", NEW_PASSWORD, is_active=False)
    User.objects.create_user("passwordless", "passwordless@utility.example")
    names = ("nobody", "left", "passwordless", *["clerk"] * 5)
    [said] = {forgot(f"{name}@utility.example") for name in names}
    assert "a link is on its way" in said
    assert [each.to for each in mailoutbox] == [["clerk@utility.example"]] * 3


def test_without_mail_the_page_says_whom_to_ask(clerk, mailoutbox):
    page = Client().post("/sign-in/forgot/", {"email": "clerk@utility.example"})
    assert "ask a supervisor to set a new password" in words(page)
    assert (mailoutbox, "<form" in page.text) == ([], False)


@pytest.mark.parametrize(
    ("name", "value", "read"),
    [
        ("CITYGATE_TRUSTED_PROXIES", "proxy.example", environment.trusted_proxies),
        ("CITYGATE_TRUSTED_PROXIES", "0.0.0.0/0", environment.trusted_proxies),
        ("CITYGATE_OIDC_ISSUER", "http://login.example", environment.oidc),
        ("CITYGATE_OIDC_ISSUER", "https://login.example", environment.oidc),
        (
            "CITYGATE_REQUIRE_SECOND_FACTOR",
            "of",
            lambda: environment.switch("CITYGATE_REQUIRE_SECOND_FACTOR"),
        ),
    ],
)
def test_a_sign_in_setting_that_is_wrong_or_incomplete_is_named(monkeypatch, name, value, read):
    monkeypatch.setenv(name, value)
    with pytest.raises(ImproperlyConfigured, match=name):
        read()
