"""Against a real OpenID Connect provider on loopback."""

import socket
from dataclasses import replace
from urllib.parse import parse_qs, urlsplit

import pytest
import requests
from django.contrib.auth.models import User
from django.test import Client

from balancing.portal import access
from config import environment
from config.doctor import signin as doctor
from sellers.models import OutsideIdentity
from tests.config.signin.steps import NEW_PASSWORD, acts, lands_on, set_up_factor, sign_in, words
from tests.serving import PASSWORD

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")  # the provider's own


@pytest.fixture(scope="module")
def issuer():
    from oidc_provider_mock import run_server_in_thread

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")  # for the provider, which has no certificate
        patch.setenv("no_proxy", "localhost,127.0.0.1")
        with run_server_in_thread(require_nonce=True) as server:
            yield f"http://localhost:{server.server_port}"


@pytest.fixture(autouse=True)
def _configured(issuer, clerk, settings, monkeypatch):
    given = {"ISSUER": issuer, "CLIENT_ID": "citygate", "CLIENT_SECRET": "made-up", "NAME": "Gas ID"}
    for name, value in (given | {"CLERKS": "Gas Clerks, Billing", "SUPERVISORS": "Gas Leads"}).items():
        monkeypatch.setenv(f"CITYGATE_OIDC_{name}", value)
    settings.OIDC = environment.oidc()


@pytest.fixture
def arrive(issuer):
    """Signs in at the provider, and returns the client with Citygate's last page as `answer`."""

    def arrive(subject="pat", client=None, start="?next=/jobs/", on_the_way=str, **claims):
        client = client or Client()
        requests.put(f"{issuer}/users/{subject}", json={"groups": ["Billing"], **claims}).raise_for_status()
        there = on_the_way(client.get(f"/sign-in/provider/{start}").url)
        client.back = requests.post(there, {"sub": subject}, allow_redirects=False).headers["Location"]
        client.answer = client.get(client.back)
        return client

    return arrive


def roles(name):
    return sorted(User.objects.get(username=name).groups.values_list("name", flat=True))


def link(arrive, **claims):
    client = sign_in()
    client.post("/sign-in/link/", {"password": PASSWORD})
    return arrive(client=client, start="?link", **claims)


def test_a_member_of_a_named_group_gets_an_account_with_that_role(arrive):
    assert "Sign in with Gas ID" in words(Client().get("/login/"))
    client = arrive("u-1", preferred_username="pat", email="pat@utility.example", given_name="Pat")
    assert (client.answer.url, lands_on(client), roles("pat")) == ("/jobs/", "/jobs/", ["clerk"])
    user = User.objects.get(username="pat")
    assert (user.email, user.first_name, user.has_usable_password()) == ("pat@utility.example", "Pat", False)
    assert lands_on(client, "/password/") == "/sign-in/"
    arrive("u-1", preferred_username="renamed")
    assert OutsideIdentity.objects.get().user == user


@pytest.mark.parametrize("groups", [[], ["supervisor", "Gas"], "Not Billing", {"Billing": 1}, None])
def test_anyone_else_gets_no_account(arrive, groups):
    client = arrive(groups=groups)
    assert "in no group that may use Citygate" in words(client.answer)
    assert (lands_on(client), User.objects.count()) == ("/login/", 1)


def test_roles_follow_the_groups_at_each_sign_in(arrive):
    first = arrive(groups=["Gas Leads"])
    token = access.issue_token("billing", User.objects.get(username="pat"), None)
    arrive(groups="Billing")
    assert roles("pat") == ["clerk"]
    assert arrive(groups=[]).answer.status_code == first.get("/jobs/").status_code == 403
    assert access.find_token(token) is None
    changes = [what.split()[-1] for _, what, _ in acts() if what.startswith("Set the role of pat")]
    assert changes == ["supervisor", "clerk", "none"]


def test_the_groups_may_be_in_a_nested_claim(arrive, settings):
    settings.OIDC = replace(settings.OIDC, groups_claim="realm_access.roles")
    arrive(realm_access={"roles": ["Gas Leads"]})
    assert roles("pat") == ["supervisor"]


def test_a_matching_name_or_address_never_opens_a_local_account(arrive, clerk):
    same_name = arrive("u-1", preferred_username="Clerk", groups=["Gas Leads"])
    assert "already has an account named Clerk" in words(same_name.answer)
    assert lands_on(same_name) == "/login/"
    for verified in (True, False):
        client = arrive(
            f"u-{verified}", preferred_username=f"{verified}", email=clerk.email, email_verified=verified
        )
        assert client.session["_auth_user_id"] != str(clerk.pk)
    assert User.objects.get(username="False").email == ""
    assert (roles("clerk"), lands_on(sign_in())) == (["clerk"], "/jobs/")


def test_an_account_that_is_switched_off_stays_shut(arrive):
    arrive()
    User.objects.filter(username="pat").update(is_active=False)
    assert "switched off" in words(arrive().answer)


def test_an_answer_is_good_only_once_in_its_own_browser_and_with_its_own_nonce(arrive):
    asked = parse_qs(urlsplit(Client().get("/sign-in/provider/").url).query)
    assert asked["code_challenge_method"] == ["S256"]
    client = arrive()
    assert client.get(client.back).status_code == Client().get(client.back).status_code == 403
    other_nonce = arrive(on_the_way=lambda address: address.replace("nonce=", "nonce=x"))
    assert lands_on(other_nonce) == "/login/"
    assert "cancelled" in words(Client().get("/sign-in/callback/?error=access_denied"))


def test_the_second_factor_is_asked_for_unless_the_provider_is_trusted_with_it(arrive, settings):
    settings.SECOND_FACTOR_IS_REQUIRED = True
    assert lands_on(arrive()) == "/sign-in/set-up/"
    settings.OIDC = replace(settings.OIDC, has_second_factor=True)
    client = arrive()
    assert (lands_on(client), lands_on(sign_in())) == ("/jobs/", "/sign-in/set-up/")
    set_up_factor(client)
    assert lands_on(arrive()) == "/sign-in/code/"


def test_linking_takes_the_password_and_then_ends_it(arrive, clerk, boss):
    unconfirmed = sign_in()
    unconfirmed.post("/sign-in/link/", {"password": "wrong"})
    arrive(client=unconfirmed, start="?link", preferred_username="clerk")
    assert link(arrive, groups=[]).answer.status_code == 403
    assert not OutsideIdentity.objects.exists()

    assert lands_on(link(arrive, groups=["Gas Leads"])) == "/jobs/"
    assert (roles("clerk"), lands_on(sign_in())) == (["supervisor"], "/login/")
    assert arrive().session["_auth_user_id"] == str(clerk.pk)

    page, new = (
        f"/admin/auth/user/{clerk.pk}/password/",
        dict.fromkeys(["password1", "password2"], NEW_PASSWORD),
    )
    assert boss.post(page, new).status_code == 403
    assert "Take them off it" in words(boss.get(f"/admin/auth/user/{clerk.pk}/change/"))
    boss.post(f"/sign-in/users/{clerk.pk}/unlink/", {"reason": "The provider is down"})
    boss.post(page, new)
    assert lands_on(sign_in(password=NEW_PASSWORD)) == "/jobs/"


def test_an_identity_is_linked_to_one_account_only(arrive):
    arrive()
    assert "already linked" in words(link(arrive).answer)
    assert lands_on(sign_in()) == "/jobs/"


def test_a_provider_that_is_down_is_named_and_passwords_still_work(settings):
    assert [each.level for each in doctor.check()] == ["ok", "ok"]
    with socket.socket() as closed:  # bound, so that nothing else has the port, but not listening
        closed.bind(("127.0.0.1", 0))
        settings.OIDC = replace(settings.OIDC, issuer=f"http://127.0.0.1:{closed.getsockname()[1]}")
        assert "no answer that it could use from Gas ID" in words(Client().get("/sign-in/provider/"))
        assert [each.level for each in doctor.check()] == ["ok", "FIX"]
    assert lands_on(sign_in()) == "/jobs/"
