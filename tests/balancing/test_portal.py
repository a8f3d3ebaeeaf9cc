"""A Seller sees its own figures and nobody else's."""

import io
import re
import zipfile

import pytest
from django.test import Client
from django.urls import reverse
from pypdf import PdfReader

from balancing import detail
from balancing.models import (
    ApiToken,
    Document,
    Imbalance,
    LedgerLine,
    PoolNotice,
    Question,
    Reply,
    SellerUser,
)
from balancing.notices.redetermine import redetermine
from balancing.portal import access
from balancing.urls import PORTAL
from sellers.models import Bill, Customer, Profile, Seller
from tests.office import body, crawl, seller_client, text

ROUTES = [route.replace("<month:month>", "2021-01") for route, _, _ in PORTAL]
LISTS = [f"/portal/{route}" for route in ROUTES if "<" not in route]


def addresses_of(code):
    """Every address with an id, for each of the Seller's records."""
    own = {"seller__code": code}
    pools = Imbalance.objects.filter(**own)
    parts = [
        (p.pk, c)
        for p in pools
        for c in detail.customers_of(p.reckoning_id, seller_id=p.seller_id, option=p.option)["customer_id"]
    ]

    def ids(rows, field="pk"):
        return [(value,) for value in rows.values_list(field, flat=True)]

    numbers, lines = ids(Document.objects.filter(**own), "number"), ids(LedgerLine.objects.filter(**own))
    records = {
        "adcq": ids(PoolNotice.objects.filter(**own)),
        "imbalance": ids(pools),
        "customer-month": parts,
        "bill-at-close": [
            (pool.pk, bill.customer_id, bill.pk)
            for pool in pools.filter(option="wbs")
            for bill in Bill.objects.filter(customer__account=f"{code}-wbs", start=pool.flow_month.start)
        ],
        "profile": ids(Profile.objects.filter(customer__account__startswith=code)),
        "customer": ids(Customer.objects.filter(account__startswith=code)),
        "line": lines,
        "ask": lines,
        "document": numbers,
        "document-file": [(*number, format) for number in numbers for format in ("pdf", "xlsx")],
        "question": ids(Question.objects.filter(line__seller__code=code)),
    }
    assert set(records) == {name for route, _, name in PORTAL if "<" in route and "<month:" not in route}
    assert all(records.values())
    return [reverse(f"portal:{name}", args=args) for name, arguments in records.items() for args in arguments]


def readable(response):
    content = body(response)
    if content.startswith(b"%PDF"):
        return " ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages)
    if content.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        return " ".join(archive.read(name).decode() for name in archive.namelist())
    return content.decode()


def test_every_id_of_one_seller_gives_another_and_nobody_nothing(office):
    acme, zenith, replies = seller_client("ACME"), seller_client("ZENITH"), Reply.objects.count()
    for address in addresses_of("ZENITH"):
        assert zenith.get(address).status_code == 200, address
        for response in (
            acme.get(address),
            acme.get(address, {"export": "csv"}),
            acme.post(address, {"text": "x"}),
        ):
            assert response.status_code == 404, address
            assert "zenith" not in readable(response).lower().replace(address.lower(), "")
        assert Client().get(address)["Location"].startswith("/login/")
    assert Reply.objects.count() == replies


def test_no_list_filter_or_export_shows_another_seller(office, signed_in):
    acme, staff = seller_client("ACME"), signed_in("supervisor")
    asking = [{}, {"seller": "ZENITH"}, {"documents-seller": "ZENITH"}, {"q": "ITH-wbs"}]
    repeating_the_query = r'href="\?[^"]*"|<input type="hidden"[^>]*>|href="[^"]*">Clear'
    exporting = [{}, {"export": "csv"}, {"export": "xlsx"}, {"documents-export": "csv"}]
    for address in LISTS:
        for query in ({**one, **other} for one in asking for other in exporting):
            said = re.sub(repeating_the_query, "", readable(acme.get(address, query)))
            assert "zenith" not in said.lower(), (address, query)
        assert Client().get(address)["Location"].startswith("/login/")
        assert staff.get(address).status_code == 403


def test_every_link_in_the_portal_works_and_stays_in_it(office):
    responses = crawl(seller_client("ACME"), "/portal/")
    assert {address for address in responses if not address.startswith("/portal/")} == {
        "/",
        "/glossary/",
        "/manual/",
        "/manual/portal/",
        "/manual/why/",
        "/manual/glossary/",
        "/password/",
        "/sign-in/",
        "/sign-in/set-up/",
        "/api/v1/docs",
    }
    assert len(responses) > 60
    for address, response in responses.items():
        assert response.status_code == 200, address
        assert "zenith" not in readable(response).lower(), address


def test_a_seller_sees_a_customer_only_in_the_months_that_it_served(office):
    # The mover's bills: 2,345 Ccf in December (ACME's), 7,654 across the switch, and 3,456 in January.
    seen = {}
    for code in ("ACME", "ZENITH"):
        responses = crawl(seller_client(code), "/portal/", within="/portal/")
        seen[code] = " ".join(readable(response) for response in responses.values())
    assert "2,345.0000" in seen["ACME"]
    assert "3,456.0000" in seen["ZENITH"]
    for code, hidden in (
        ("ACME", ("3,456.0", "7,654.0", "7,283.0")),
        ("ZENITH", ("2,345.0", "7,654.0", "6,172.0")),
    ):
        assert [figure for figure in hidden if figure in seen[code]] == []


def test_a_profiles_history_from_before_a_sellers_service_is_withheld(books):
    books.weather("2019-04", "2020-03")
    books.customer("A1", seller="ACME", start="2020-12")
    books.history("A1", "2019-04", "2020-03", lambda month: 77)
    books.notice("2020-12")
    page = text(seller_client("ACME").get(f"/portal/profiles/{Profile.objects.get().pk}/"))
    assert "2020-12 From bills outside your months of service 77.0000" in page
    assert "2020-11" not in page
    assert "2,387" not in page


def test_a_profile_does_not_show_the_option_taken_with_another_seller(books):
    books.customer("A1", base=1_000, heat=10, seller="ACME")
    books.enroll("A1", "2021-01", "ZENITH", "wbs")
    books.enroll("A1", "2021-02", "NADIR", "functional_storage")
    books.settle("2020-12", "2021-02")
    shown = {}
    for code in ("ACME", "ZENITH", "NADIR"):
        page = text(seller_client(code).get(f"/portal/profiles/{Profile.objects.get().pk}/"))
        shown[code] = [column for column in ("Of it, WBS gas", "DCQ with storage") if column in page]
    assert shown == {"ACME": [], "ZENITH": ["Of it, WBS gas"], "NADIR": ["DCQ with storage"]}


def test_a_seller_opens_only_the_versions_of_a_profile_that_applied_to_it(books):
    books.customer("A1", base=1_000, seller="ACME")
    books.enroll("A1", "2021-01", "ZENITH")
    books.notice("2020-12")
    redetermine("A misread", by="boss", account="A1")
    books.notice("2021-01")
    versions = [f"/portal/profiles/{each.pk}/" for each in Profile.objects.order_by("id")]
    acme, zenith = seller_client("ACME"), seller_client("ZENITH")
    assert [acme.get(address).status_code for address in versions] == [200, 404]
    assert [zenith.get(address).status_code for address in versions] == [404, 200]


def test_an_enrollment_made_in_error_leaves_no_dead_link(books):
    books.customer("A1", base=1_000, seller="ACME")
    books.customer("NOTICED", base=1_000, seller="ACME", start="2021-01")
    books.notice("2021-01")
    books.enroll("NOTICED", "2021-01", "ZENITH")
    books.notice("2021-01", reissue="The wrong Seller")
    books.customer("CHARGED", base=1_000, seller="ACME", start="2021-01")
    books.close("2021-01")
    books.enroll("CHARGED", "2021-01", "ZENITH")
    responses = crawl(seller_client("ACME"), "/portal/", within="/portal/")
    assert [address for address, response in responses.items() if response.status_code != 200] == []


def test_an_account_that_closed_before_its_enrollment_is_not_listed_as_served(books):
    for account, closed_on in (("EARLY", "2020-11-15"), ("FIRST", "2021-01-01"), ("SERVED", "2021-01-02")):
        books.customer(account, base=1_000, seller="ACME", start="2021-01", closed_on=closed_on)
    acme = seller_client("ACME")
    assert re.findall(r"Made-up (\w+)", text(acme.get("/portal/customers/"))) == ["SERVED"]
    assert [each["account"] for each in acme.get("/api/v1/customers").json()["items"]] == ["SERVED"]


def test_a_sellers_token_ends_when_the_supervisor_who_made_it_has_no_role(office, signed_in):
    page = text(
        signed_in("supervisor").post(
            f"/sellers/{office.seller('ACME').pk}/access/", {"token": "", "name": "x"}
        )
    )
    secret = re.search(r"cg_\S+", page)[0]
    access.find_token(secret).owner.groups.clear()
    assert access.find_token(secret) is None


def test_the_seller_reads_the_same_explanation_as_the_clerk(office, signed_in):
    line = LedgerLine.objects.get(
        seller__code="ACME", option="standard", kind="cashout", flow_month="2021-01"
    )
    pages = (
        text(seller_client("ACME").get(f"/portal/ledger/{line.pk}/")),
        text(signed_in("clerk").get(f"/ledger/{line.pk}/")),
    )
    theirs, ours = (page[page.index("How it was worked out") :] for page in pages)
    assert theirs == ours


def test_a_question_goes_to_the_clerk_and_back(office, signed_in):
    acme, clerk = seller_client("ACME"), signed_in("clerk")
    line = LedgerLine.objects.get(
        seller__code="ACME", option="standard", kind="cashout", flow_month="2021-01"
    )
    thread = acme.post(f"/portal/ledger/{line.pk}/question/", {"text": "<b>Why?</b>"})["Location"]
    assert "Questions from Sellers still open: 3" in text(clerk.get("/"))
    office.bill("ACME-standard", "2021-01", ccf=344_000)
    office.close("2021-02")
    others = LedgerLine.objects.filter(seller__code="ZENITH").last()
    ours = thread.removeprefix("/portal")
    assert "Select a valid choice" in text(clerk.post(ours, {"text": "Done", "settled_by": others.pk}))
    true_up = LedgerLine.objects.get(seller__code="ACME", flow_month="2021-01", close_month="2021-02")
    clerk.post(ours, {"text": "A misread", "settled_by": true_up.pk, "close": "on"})
    page = text(acme.get(thread))
    assert "<b>Why?</b>" in page
    assert "Settled by Cash-out for January 2021 : The Company owes the Seller $500.00" in page
    assert "still open: 2" in text(clerk.get("/"))
    acme.post(thread, {"text": "One more thing", "close": "on"})
    assert Question.objects.get(line=line).is_open


def test_an_invitation_works_once_and_removal_ends_everything(office, signed_in):
    boss, page = signed_in("supervisor"), f"/sellers/{Seller.objects.get(code='ACME').pk}/access/"
    link = re.search(r"/welcome/\S+", text(boss.post(page, {"invite": "", "email": "Gas@acme.example"})))[0]
    visitor, password = Client(), "a made-up password"
    visitor.post(visitor.get(link)["Location"], {"new_password1": password, "new_password2": password})
    assert "This link no longer works" in text(Client().get(link, follow=True))
    assert "Acme Energy" in text(
        visitor.post("/login/", {"username": "gas@acme.example", "password": password}, follow=True)
    )
    secret = re.search(r"cg_\S+", text(visitor.post("/portal/tokens/", {"token": "", "name": "ours"})))[0]
    assert access.find_token(secret).seller.code == "ACME"
    boss.post(page, {"remove": SellerUser.objects.get().pk})
    assert visitor.get("/portal/")["Location"].startswith("/login/")
    assert access.find_token(secret) is None


@pytest.mark.parametrize("taken_by", ["staff", "another Seller"])
def test_an_invitation_cannot_take_over_someone_elses_sign_in(office, signed_in, taken_by):
    if taken_by == "staff":
        signed_in("clerk", "a@example.com")
    else:
        access.invite(office.seller("ZENITH"), "a@example.com", by="test")
    page = text(
        signed_in("supervisor").post(
            f"/sellers/{office.seller('ACME').pk}/access/", {"invite": "", "email": "A@example.com"}
        )
    )
    assert "already signs in here" in page
    assert "/welcome/" not in page


def test_a_seller_cannot_revoke_another_sellers_token(office):
    zenith = seller_client("ZENITH")
    zenith.post("/portal/tokens/", {"token": "", "name": "ours"})
    assert (
        seller_client("ACME").post("/portal/tokens/", {"revoke": ApiToken.objects.get().pk}).status_code
        == 404
    )
    assert ApiToken.objects.get().revoked_at is None
