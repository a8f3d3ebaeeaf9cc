import re

import pytest
import schemathesis
from django.contrib.auth.models import Group, User
from django.contrib.staticfiles import finders
from django.core.cache import cache
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections
from django.test import Client
from hypothesis import given, settings

from balancing.models import ApiToken, Document
from balancing.portal import access
from balancing.portal.api import Limit, api
from sellers.models import Seller
from tests.office import BACKEND, seller_client

LISTS = [
    "/api/v1/notices",
    "/api/v1/ledger",
    "/api/v1/statements",
    "/api/v1/customers",
    "/api/v1/customer-list",
    "/api/v1/documents",
    "/api/v1/balances",
    "/api/v1/payments",
    "/api/v1/security",
    "/api/v1/deliveries",
]


def token(code=None):
    owner = User.objects.create_user(f"owner {User.objects.count()}")
    owner.groups.add(Group.objects.get(name="viewer"))
    return access.issue_token("test", owner, Seller.objects.get(code=code) if code else None)


def calling(secret):
    return Client(headers={"Authorization": f"Bearer {secret}"})


@pytest.fixture(autouse=True)
def _no_requests_counted():
    cache.clear()


def test_decimals_travel_as_strings(office):
    ledger = (
        calling(token())
        .get("/api/v1/ledger", {"seller": "ACME", "flow_month": "2021-01", "limit": 1000})
        .json()
    )
    [line] = [each for each in ledger["items"] if each["option"] == "standard"]
    assert {name: line[name] for name in ("close_month", "kind", "dth", "rate", "amount")} == {
        "close_month": "2021-01",
        "kind": "cashout",
        "dth": "3500.0000",
        "rate": "5.00000000",
        "amount": "17500.00",
    }


def test_lists_are_paged(office):
    client = calling(token())
    first, second = (client.get("/api/v1/notices", {"limit": 20, "offset": at}).json() for at in (0, 20))
    assert (first["count"], len(first["items"]), len(second["items"])) == (24, 20, 4)
    assert len({each["id"] for each in first["items"] + second["items"]}) == 24


def test_a_customers_period_ends_when_it_moves(office):
    client = calling(token("ACME"))
    [mover] = [each for each in client.get("/api/v1/customers").json()["items"] if each["account"] == "MOVER"]
    assert mover["last_month"] == "2020-12"
    assert [
        client.get("/api/v1/customers", {"month": month}).json()["count"] for month in ("2020-12", "2021-01")
    ] == [4, 3]


@pytest.mark.parametrize("by", ["token", "sign-in"])
def test_a_seller_gets_nothing_of_anothers(office, by):
    client = calling(token("ACME")) if by == "token" else seller_client("ACME")
    others = {"/api/v1/statements/{number}", "/api/v1/critical-days"}  # critical days are the same for all
    assert set(api.get_openapi_schema()["paths"]) == {*LISTS, *others}
    for address in LISTS:
        assert {each["seller"] for each in client.get(address).json()["items"]} == {"ACME"}
        assert client.get(address, {"seller": "ZENITH"}).json() == {"items": [], "count": 0}
    for statement in Document.objects.filter(kind="statement"):
        response = client.get(f"/api/v1/statements/{statement.number}")
        if statement.seller.code == "ACME":
            assert {line["seller"] for line in response.json()["lines"]} == {"ACME"}
        else:
            assert (response.status_code, response.json()) == (404, {"detail": "Not Found"})


def test_the_api_gives_nothing_without_a_valid_token(office):
    revoked, demoted = token("ACME"), token()
    access.revoke_token(access.find_token(revoked), by="test")
    access.find_token(demoted).owner.groups.clear()
    without_role = Client()
    without_role.force_login(User.objects.create_user("no role"), backend=BACKEND)
    for client in (Client(), calling("cg_guess"), calling(revoked), calling(demoted), without_role):
        for address in (*LISTS, "/api/v1/statements/S-000001"):
            assert client.get(address).status_code == 401
    for address in ("/api/v1/docs", "/api/v1/openapi.json"):
        assert Client().get(address)["Location"].startswith("/login/")


def test_the_page_that_describes_the_api_loads_only_from_this_host(signed_in):
    page = signed_in("viewer").get("/api/v1/docs").content.decode()
    addresses = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert "/static/ninja/swagger-ui-bundle.js" in addresses
    assert [each for each in addresses if not finders.find(each.removeprefix("/static/"))] == []


def test_only_a_hash_of_the_token_is_kept(office):
    secret = token()
    assert secret[3:] not in str(list(ApiToken.objects.values()))


def test_the_api_is_read_only(office):
    client = calling(token())
    assert {
        getattr(client, method)(address).status_code
        for address in LISTS
        for method in ("post", "put", "delete")
    } == {405}


def test_each_token_has_its_own_rate_limit(office, monkeypatch):
    monkeypatch.setattr(Limit, "timer", lambda self: 1_000_000.0)
    busy, other = calling(token()), calling(token())
    assert [busy.get("/api/v1/statements").status_code for _ in range(121)] == [200] * 120 + [429]
    assert other.get("/api/v1/statements").status_code == 200


@pytest.fixture
def _one_connection():
    """As Django's own test client does, so that the test's transaction outlives each request."""
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


@pytest.mark.usefixtures("_one_connection")
def test_the_api_agrees_with_its_own_schema(office):
    headers = {"Authorization": f"Bearer {token()}"}
    schema = schemathesis.openapi.from_wsgi("/api/v1/openapi.json", get_wsgi_application(), headers=headers)
    operations = [operation.ok() for operation in schema.get_all_operations()]
    assert len(operations) == 12
    answered = set()
    for operation in operations:
        modes = schemathesis.GenerationMode

        @settings(max_examples=40)
        @given(case=operation.as_strategy() | operation.as_strategy(generation_mode=modes.NEGATIVE))
        def agrees(case):
            cache.clear()
            answered.add(case.call_and_validate(headers=headers).status_code)

        agrees()
        real = {"path_parameters": {"number": "S-000001"}} if "{" in operation.path else {}
        assert operation.Case(**real).call_and_validate(headers=headers).status_code == 200
    assert answered >= {200, 404, 422}
