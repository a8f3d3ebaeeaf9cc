import time

import pytest
from django.contrib.auth.models import User
from django.core.cache import cache
from django.core.management import call_command
from django.core.management.base import CommandError
from django.test import Client

from balancing.models import SellerUser
from balancing.portal import access
from config.backup.facts_only import leave_out_books
from sellers.models import SecondFactor, Seller
from tests.config.signin.steps import (
    NEW_PASSWORD,
    acts,
    app_code,
    choose_password,
    key_shown,
    lands_on,
    recovery_codes,
    set_up_factor,
    sign_in,
    words,
)
from tests.serving import PASSWORD

CODE, SET_UP = "/sign-in/code/", "/sign-in/set-up/"
ROADS = ("/", "/admin/", "/admin/login/", "/admin/password_change/", "/password/", "/sign-in/", "/nowhere/")


def passes(code):
    client = sign_in()
    client.post(CODE, {"code": code})
    return lands_on(client) == "/jobs/"


def test_a_password_alone_opens_nothing_once_there_is_a_second_factor(clerk):
    earlier = sign_in()
    key, _ = set_up_factor(sign_in())
    client = sign_in()
    assert {lands_on(client, road) for road in (*ROADS, SET_UP)} == {CODE}
    assert lands_on(earlier) == CODE
    assert client.get("/api/v1/notices").status_code == 401
    assert lands_on(client, "/api/v1/docs") == "/login/"
    assert client.post(f"{CODE}?next=/jobs/", {"code": app_code(key, 1)}).url == "/jobs/"
    assert client.get("/api/v1/notices").status_code == 200
    assert lands_on(sign_in(client=client)) == CODE


def test_a_code_never_leads_to_another_site(clerk):
    _, codes = set_up_factor(sign_in())
    assert sign_in().post(f"{CODE}?next=//other.example/", {"code": codes[0]}).url == "/"


def test_the_setting_holds_staff_at_set_up_and_leaves_tokens_working(clerk, settings):
    client = sign_in()
    settings.SECOND_FACTOR_IS_REQUIRED = True
    assert {lands_on(client, road) for road in (*ROADS, CODE)} == {SET_UP}
    assert client.get("/api/v1/notices").status_code == 401
    token = {"Authorization": f"Bearer {access.issue_token('billing', clerk, None)}"}
    assert client.get("/api/v1/notices", headers=token).status_code == 200
    set_up_factor(client)
    assert lands_on(client) == "/jobs/"


def test_setting_up_needs_the_apps_code_and_the_password(clerk):
    client = sign_in()
    key = key_shown(client)
    assert "code is wrong" in words(client.post(SET_UP, {"code": app_code(key, 5), "password": PASSWORD}))
    assert "not your password" in words(client.post(SET_UP, {"code": app_code(key), "password": "wrong"}))
    assert not SecondFactor.objects.exists()
    assert key_shown(client) == key


def test_each_code_works_once_and_only_near_its_time(clerk, monkeypatch):
    now = time.time()
    monkeypatch.setattr(time, "time", lambda: now)
    key, codes = set_up_factor(sign_in())
    assert [passes(app_code(key, ahead)) for ahead in (0, 2, -2, 1, 1, -1)] == [0, 0, 0, 1, 0, 1]
    assert len(set(codes)) == 10
    assert [passes(code) for code in (f" {codes[0].upper()}", codes[0], "１２３é", codes[1])] == [1, 0, 0, 1]
    assert codes[2].replace("-", "") not in str(SecondFactor.objects.values().get()).replace("-", "")


def test_five_wrong_codes_lock_whatever_the_session_until_a_supervisor_unlocks(clerk, boss):
    _, codes = set_up_factor(sign_in())
    assert not any(passes("wrong") for _ in range(5))
    assert "wrong too many times" in words(sign_in(REMOTE_ADDR="192.0.2.9").post(CODE, {"code": codes[0]}))
    boss.post(f"/sign-in/users/{clerk.pk}/unlock/", {"reason": "Her clock was out"})
    assert passes(codes[0])


def test_no_code_passes_while_tries_cannot_be_counted(clerk, monkeypatch):
    key, _ = set_up_factor(sign_in())
    client = sign_in()

    def down(*arguments):
        raise ConnectionError

    monkeypatch.setattr(cache, "add", down)
    assert "not answering" in words(client.post(CODE, {"code": app_code(key, 1)}))
    assert lands_on(client) == CODE


def test_changing_ones_own_second_factor_takes_a_code(clerk):
    client = sign_in()
    _, old = set_up_factor(client)
    assert "code is wrong" in words(client.post("/sign-in/", {"code": "wrong", "remove": ""}))
    new = recovery_codes(client.post("/sign-in/", {"code": old[0], "renew": ""}))
    assert (passes(old[1]), passes(new[0])) == (False, True)
    client.post("/sign-in/", {"code": new[1], "remove": ""})
    assert lands_on(sign_in()) == "/jobs/"


def test_a_supervisor_removes_a_lost_second_factor_on_the_record(clerk, boss, settings):
    on_lost_phone = sign_in()
    set_up_factor(on_lost_phone)
    address = f"/sign-in/users/{clerk.pk}/remove-second-factor/"
    assert address in boss.get(f"/admin/auth/user/{clerk.pk}/change/").text
    boss.post(address, {"reason": ""})
    assert SecondFactor.objects.exists()
    boss.post(address, {"reason": "Lost her phone"})
    assert acts()[-1] == ("boss", "Removed the second factor of clerk", "Lost her phone")
    settings.SECOND_FACTOR_IS_REQUIRED = True
    assert lands_on(on_lost_phone) == lands_on(sign_in()) == SET_UP


def test_a_supervisor_cannot_remove_their_own_or_a_superusers(boss):
    users = User.objects.get(username="boss"), User.objects.create_superuser("root")
    answers = [boss.post(f"/sign-in/users/{user.pk}/remove-second-factor/") for user in users]
    assert [each.status_code for each in answers] == [403, 404]


def test_the_command_removes_a_second_factor_when_no_supervisor_can(clerk):
    set_up_factor(sign_in())
    call_command("remove_factor", "clerk", "Lost her phone")
    assert acts()[-1][1:] == ("Removed the second factor of clerk", "Lost her phone")
    for name, refusal in (("clerk", "has no second factor"), ("nobody", "No user is named")):
        with pytest.raises(CommandError, match=refusal):
            call_command("remove_factor", name, "Again")


def test_a_new_invitation_unlocks_a_sellers_user_but_leaves_the_second_factor(clerk, boss, settings):
    seller, name = Seller(code="ACME", name="Acme"), "desk@acme.example"
    seller.save(by="test")
    user = User.objects.create_user(name, name, PASSWORD)
    SellerUser.objects.create(user=user, seller=seller)
    page = f"/sellers/{seller.pk}/access/"
    settings.SECOND_FACTOR_IS_REQUIRED = True  # of staff, and not of Sellers
    assert lands_on(sign_in(name), "/glossary/") == "/glossary/"
    set_up_factor(boss)
    set_up_factor(sign_in(name))
    assert [sign_in(name, "wrong").answer.status_code for _ in range(5)][-1] == 429
    invited = boss.post(page, {"invite": "", "email": name})
    client = choose_password(invited.context["invitation"])
    assert lands_on(client, "/portal/") == "/login/"
    assert lands_on(sign_in(name, NEW_PASSWORD), "/portal/") == CODE
    assert f"/sign-in/users/{user.pk}/remove-second-factor/" in invited.text
    assert boss.post(f"/sign-in/users/{user.pk}/remove-second-factor/", {"reason": "Lost"}).url == page


def test_going_live_from_a_trial_keeps_second_factors(clerk):
    _, codes = set_up_factor(sign_in())
    leave_out_books(by="test", source="trial.zip")
    assert (lands_on(sign_in()), passes(codes[0])) == (CODE, True)


def test_there_is_no_sign_up_and_no_provider_unless_one_is_set(installed):
    closed = ("/sign-in/provider/", "/sign-in/callback/", "/accounts/signup/")
    assert {Client().get(address).status_code for address in closed} == {404}
    assert "Sign in with" not in words(Client().get("/login/"))
