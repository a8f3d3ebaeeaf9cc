"""A small office with one of everything, for the tests of pages.

ACME (cash-out) and ZENITH (rollover) each have a customer on every option, at 1,000 Dth a day. December
2020 and January 2021 are closed; February and March have notices. MOVER goes from ACME to ZENITH in January.
"""

import re
from datetime import date
from decimal import Decimal
from html import unescape

from django.contrib.auth.models import User
from django.test import Client

from balancing.closing import adjustments
from balancing.models import Delivery, LedgerLine, Payment, Security, SellerUser, Utility
from balancing.portal import questions
from sellers.models import Seller
from sellers.month import Month
from sellers.terms import OPTIONS

BACKEND = "django.contrib.auth.backends.ModelBackend"


def build(books):
    Utility(id=1, name="Made-up Gas").save()
    books.elect("ZENITH", "rollover")
    books.rates("2020-04", balancing_fee="0.01")
    accounts = [(f"{seller}-{option}", seller, option) for seller in ("ACME", "ZENITH") for option in OPTIONS]
    for account, seller, option in accounts:
        books.customer(account, base=7_000, heat=100, seller=seller, option=option)
    books.customer("MOVER", base=100, seller="ACME")
    books.enroll("MOVER", "2021-01", "ZENITH")
    books.notice("2020-12")
    books.notice("2021-01")
    for account, *_ in accounts:
        books.bill(account, "2020-12", ccf=320_000)
    books.close("2020-12")
    books.notice("2021-02")
    books.bill("MOVER", "2020-12-01", "2020-12-22", ccf=2_345)
    books.bill("MOVER", "2020-12-22", "2021-01-11", ccf=7_654)
    books.bill("MOVER", "2021-01-11", "2021-02-01", ccf=3_456)
    for account, *_ in accounts:
        books.bill(account, "2021-01", ccf=345_000)
    for seller in Seller.objects.all():
        books.put(Delivery(seller=seller, date=date(2021, 1, 5), dth=Decimal(10)))
        why = f"Agreed with {seller.code}"
        adjustments.adjust(
            seller, "standard", Month(2020, 12), amount=Decimal(-25), dth=Decimal(0), reason=why, by="boss"
        )
        paid = {"seller": seller, "reference": f"{seller.code}-1", "amount": Decimal(1_000)}
        books.put(Payment(**paid, date=date(2021, 1, 20)))
        books.put(Security(**paid | {"amount": Decimal(5_000_000)}, from_date=date(2020, 12, 1)))
    books.close("2021-01")
    books.notice("2021-03")
    for seller in Seller.objects.all():
        questions.ask(
            LedgerLine.objects.filter(seller=seller).first(), f"{seller.code} asks why", by="someone"
        )
    return books


def seller_client(code):
    user = User.objects.create_user(f"user of {code.lower()}")
    SellerUser.objects.create(user=user, seller=Seller.objects.get(code=code))
    client = Client()
    client.force_login(user, backend=BACKEND)
    client.user = user
    return client


def body(response):
    return b"".join(response.streaming_content) if response.streaming else response.content


def text(response):
    """What a page says, without its markup."""
    assert response.status_code == 200, response
    words = re.sub(r"<[^>]+>", " ", body(response).decode())
    return " ".join(unescape(words).split())


def accept_doubts(client, address, reason="Checked with billing"):
    """Ticks every doubt that is open on a page, and accepts them."""
    ticks = re.findall(r'name="doubt" value="([^"]+)"', client.get(address).content.decode())
    assert ticks, "no doubt is open"
    return client.post("/doubts/accept/", {"doubt": ticks, "reason": reason, "next": address}, follow=True)


def crawl(client, start, within="/", leaving_out=r"(/portal)?/deliveries/(?!2021-0[12]|$)"):
    """Follows every link from a page, and returns each address with its response. Months are endless."""
    responses, waiting = {}, [start]
    while waiting:
        address = waiting.pop()
        if address not in responses:
            responses[address] = response = client.get(address, follow=True)
            if not response.streaming and response.status_code == 200:
                links = re.findall(r'<a [^>]*href="(/[^"#]*)', response.content.decode())
                waiting += [
                    unescape(link)
                    for link in links
                    if link.startswith(within) and not re.match(leaving_out, link)
                ]
    return responses
