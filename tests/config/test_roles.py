"""Every address against every role."""

import pytest
from django.contrib import admin
from django.contrib.auth.models import Group, User
from django.core.exceptions import PermissionDenied
from django.test import Client
from django.urls import URLResolver, get_resolver, resolve, reverse

from balancing import jobs
from balancing.models import CustomerFee, Imbalance, LedgerLine, Payment, PoolNotice, Question, Security
from config.navigation import OFFICE
from sellers.db.frozen import Frozen
from sellers.files import load_file
from sellers.models import Bill, Change, Customer, HeldRow, Job, Profile, Reading, Seller, Upload
from sellers.month import Month
from tests.office import seller_client

V, C, S = "viewer", "clerk", "supervisor"
# The least role that may open it, and that may post to it (None if it takes no form).
ADDRESSES = {
    "/": (V, None),
    "/notices/": (V, None),
    "/notices/first/": (V, None),
    "/notices/2021-04/": (V, C),
    "/notices/2021-03/reissue/": (S, S),
    "/notices/2021-03/redetermine/": (S, S),
    "/notices/2021-03/withdraw/": (S, S),
    "/closes/2021-01/revise/": (V, S),
    "/notices/2021-04/re-elect/wbs/": (C, C),
    "/notices/2021-03/agency-agreements/": (V, None),
    "/adcq/{adcq}/": (V, None),
    "/closes/": (V, None),
    "/closes/2021-02/": (V, C),
    "/closes/2021-02/waive/": (S, S),
    "/closes/2021-01/journal/": (V, None),
    "/closes/2020-12/unbilled/": (V, None),
    "/doubts/accept/": (C, C),
    "/doubts/bills/2021-01/{seller}/standard/2021-01/": (V, None),
    "/doubts/outside-service/2021-01/2021-02/": (V, None),
    "/doubts/reopened/": (V, None),
    "/months/2021-01/documents.zip": (V, None),
    "/documents/": (V, None),
    "/documents/S-000001/": (V, None),
    "/documents/S-000001.pdf": (V, None),
    "/documents/S-000001/send/": (None, C),
    "/imbalances/": (V, None),
    "/imbalances/{imbalance}/": (V, None),
    "/imbalances/{imbalance}/customers/{customer}/": (V, None),
    "/imbalances/{imbalance}/customers/{customer}/bills/{bill}/": (V, None),
    "/bills/{bill}/": (V, None),
    "/allocations/": (V, None),
    "/allocations/customers/": (V, None),
    "/ledger/": (V, None),
    "/ledger/{line}/": (V, None),
    "/ledger/adjust/": (S, S),
    "/ledger/{line}/reverse/": (S, S),
    "/fees/": (V, None),
    "/fees/{fee}/": (V, None),
    "/sellers/": (V, None),
    "/sellers/{seller}/": (V, None),
    "/sellers/{seller}/account/": (V, None),
    "/sellers/{seller}/account/payment/": (C, C),
    "/sellers/{seller}/account/security/": (C, C),
    "/sellers/payments/{payment}/": (V, C),
    "/sellers/security/{security}/": (V, C),
    "/sellers/{seller}/rollover/": (V, None),
    "/sellers/{seller}/storage/": (V, None),
    "/sellers/{seller}/what-if/": (V, None),
    "/sellers/{seller}/access/": (S, S),
    "/sellers/{seller}/customers/": (V, None),
    "/sellers/{seller}/retire/": (S, S),
    "/sellers/{seller}/reinstate/": (S, S),
    "/customers/": (V, None),
    "/customers/add/": (C, C),
    "/customers/{customer}/": (V, None),
    "/customers/{customer}/switch/": (C, C),
    "/profiles/{profile}/": (V, None),
    "/rates/": (V, None),
    "/rates/2021-02/": (V, C),
    "/rates/skipped-prices/": (V, C),
    "/plan-years/": (V, None),
    "/plan-years/2020/": (V, None),
    "/plan-years/2020/profiles/": (V, None),
    "/plan-years/2020/storage/": (V, None),
    "/plan-years/redetermine/": (S, S),
    "/readings/": (V, None),
    "/readings/set-up/": (S, S),
    "/readings/spread/change/": (S, S),
    "/readings/{reading}/withdraw/": (S, S),
    "/admin/sellers/reading/add/": (S, S),
    "/outlook/": (V, None),
    "/deliveries/": (V, None),
    "/deliveries/2021-01/": (V, None),
    "/questions/": (V, None),
    "/questions/{question}/": (V, C),
    "/reports/": (V, None),
    "/audit/": (V, None),
    "/audit/changes/{change}/": (V, None),
    "/tokens/": (S, S),
    "/jobs/": (V, None),
    "/jobs/{job}/": (V, C),
    "/imports/": (V, None),
    "/imports/upload/": (C, C),
    "/imports/templates/usage.csv": (V, None),
    "/imports/{upload}/": (V, C),
    "/imports/{upload}/original/": (C, None),
    "/imports/{refused}/errors.csv": (C, None),
    "/imports/{upload}/reverse/": (C, C),
    "/imports/held/": (V, C),
    "/imports/held/{held}/": (V, C),
    "/admin/": (V, None),
    "/admin/sellers/bill/": (V, None),
    "/admin/sellers/bill/add/": (C, C),
    "/admin/sellers/revision/add/": (S, S),
    "/admin/balancing/utility/1/change/": (V, S),
    "/admin/balancing/schedule/1/change/": (V, S),
    "/admin/balancing/thresholds/1/change/": (V, S),
    "/admin/balancing/accountcode/add/": (S, S),
    "/sign-in/users/{user}/unlock/": (S, S),
    "/sign-in/users/{user}/remove-second-factor/": (S, S),
    "/sign-in/users/{user}/unlink/": (S, S),
    "/admin/auth/user/": (S, None),
    "/admin/auth/user/add/": (S, S),
}
NEED_NO_ROLE = {"login/", "logout/", "password/", "glossary/", "healthz", "welcome/<uidb64>/<token>/"}
NEED_NO_ROLE |= {
    f"sign-in/{page}"
    for page in (
        "",
        "code/",
        "set-up/",
        "link/",
        "provider/",
        "callback/",
        "forgot/",
        "reset/<uidb64>/<token>/",
    )
}
TESTED_APART = ("admin/", "portal/", "api/", "downloads/", "manual/")


@pytest.fixture
def addresses(office, tmp_path):
    usage = tmp_path / "usage.csv"
    usage.write_text("account,start,end,ccf\nMOVER,2021-02-01,2021-03-01,5\nNOBODY,2021-02-01,2021-03-01,5\n")
    load_file("usage", usage, by="test", hold=True)
    loaded, refused = Upload.objects.get(), Upload.objects.get()
    refused.pk, refused.status, refused.loaded_at = None, "refused", None
    refused.save()
    ids = {
        "adcq": PoolNotice.objects.first(),
        "imbalance": Imbalance.objects.filter(seller__code="ACME", option="wbs").first(),
        "customer": Customer.objects.get(account="ACME-wbs"),
        "bill": Bill.objects.filter(customer__account="ACME-wbs").earliest("start"),
        "line": LedgerLine.objects.filter(kind="adjustment").first(),
        "fee": CustomerFee.objects.first(),
        "seller": Seller.objects.first(),
        "payment": Payment.objects.first(),
        "security": Security.objects.first(),
        "profile": Profile.objects.first(),
        "question": Question.objects.first(),
        "change": Change.objects.last(),
        "job": Job.objects.create(kind="made.up", title="Made up", state="done"),
        "user": User.objects.create_user("colleague"),
        "upload": loaded,
        "refused": refused,
        "held": HeldRow.objects.get(),
        "reading": Reading.objects.create(name="fuel", from_month=Month(2030, 1), choice="on_index"),
    }
    return {
        address.format(**{name: row.pk for name, row in ids.items()}): roles
        for address, roles in ADDRESSES.items()
    }


def routes(patterns, prefix=""):
    for each in patterns:
        route = prefix + str(each.pattern)
        yield from routes(each.url_patterns, route) if isinstance(each, URLResolver) else [route]


def test_the_table_has_every_address(addresses):
    listed = {resolve(address).route for address in addresses}
    every = {route for route in routes(get_resolver().url_patterns) if not route.startswith(TESTED_APART)}
    assert every - listed == NEED_NO_ROLE
    assert {link for items in OFFICE.values() for _, link, _ in items} <= set(addresses)


@pytest.mark.parametrize("role", [V, C, S])
def test_a_role_opens_and_posts_only_where_it_may(addresses, signed_in, role):
    client, held = signed_in(role), [V, C, S][: [V, C, S].index(role) + 1]
    got, expected = {}, {}
    for address, (to_open, to_post) in addresses.items():
        if to_open:
            got["GET", address] = client.get(address, follow=True).status_code
            expected["GET", address] = 200 if to_open in held else 403
        if to_post:
            got["POST", address] = client.post(address).status_code == 403
            expected["POST", address] = to_post not in held
    assert got == expected


def test_nobody_is_sent_to_sign_in_and_a_seller_is_refused(addresses):
    seller = seller_client("ACME")
    for address in addresses:
        for method in ("get", "post"):
            assert getattr(Client(), method)(address, follow=True).request["PATH_INFO"] == "/login/", address
            response = getattr(seller, method)(address, follow=True)
            assert response.status_code == 403 or response.request["PATH_INFO"] == "/portal/", address


@pytest.mark.parametrize("needs", [{"reissue": "why"}, {"waiver": "why"}, {"approving": True}])
def test_a_clerk_cannot_start_a_supervisors_job(books, signed_in, needs):
    signed_in(C)
    with pytest.raises(PermissionDenied):
        jobs.start(books.request("close", "2021-01", **needs), User.objects.get())


def test_every_admin_screen_opens_and_nobody_can_edit_what_is_posted(office, signed_in):
    client = signed_in(S)
    for model in admin.site._registry:
        name = f"admin:{model._meta.app_label}_{model._meta.model_name}"
        assert client.get(reverse(f"{name}_changelist"), {"q": "A"}, follow=True).status_code == 200, model
        if row := model.objects.exclude(**{"seller_user__isnull": False} if model is User else {}).first():
            assert client.get(reverse(f"{name}_change", args=[row.pk])).status_code == 200, model
            if issubclass(model, Frozen):
                for action in ("change", "delete"):
                    assert client.post(reverse(f"{name}_{action}", args=[row.pk])).status_code == 403, model


def test_a_supervisor_cannot_take_over_a_superuser_or_give_a_seller_a_role(office, signed_in):
    client = signed_in(S)
    for user in (User.objects.create_superuser("root"), seller_client("ACME").user):
        assert client.get(f"/admin/auth/user/{user.pk}/password/").status_code == 404
        client.post(f"/admin/auth/user/{user.pk}/change/", {"groups": [Group.objects.get(name=S).pk]})
        assert not user.groups.exists()
