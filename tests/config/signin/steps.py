"""What a person does at the sign-in pages."""

import hmac
import re
import time
from base64 import b32decode
from html import unescape

from django.test import Client

from sellers.models import Act
from tests.serving import PASSWORD

NEW_PASSWORD = "another-made-up-password"


def sign_in(name="clerk", password=PASSWORD, client=None, **request):
    """Returns the client, with the page's answer as `answer`."""
    client = client or Client(**request)
    client.answer = client.post("/login/", {"username": name, "password": password})
    return client


def lands_on(client, address="/jobs/"):
    return client.get(address, follow=True).request["PATH_INFO"]


def app_code(key, steps_ahead=0):
    """RFC 6238, worked out apart from the product's library."""
    digest = hmac.digest(b32decode(key), (int(time.time()) // 30 + steps_ahead).to_bytes(8), "sha1")
    start = digest[-1] % 16
    return f"{int.from_bytes(digest[start : start + 4]) % 2**31 % 10**6:06}"


def key_shown(client):
    return re.search(r'id="key">([^<]+)', client.get("/sign-in/set-up/").text)[1].replace(" ", "")


def set_up_factor(client):
    """Returns the app's key and the recovery codes."""
    key = key_shown(client)
    page = client.post("/sign-in/set-up/", {"code": app_code(key), "password": PASSWORD})
    return key, recovery_codes(page)


def recovery_codes(page):
    return re.findall(r"<li><code>([^<]+)", page.text)


def choose_password(link):
    client = Client()
    form = client.get(link, follow=True).request["PATH_INFO"]
    client.answer = client.post(form, {"new_password1": NEW_PASSWORD, "new_password2": NEW_PASSWORD})
    return client


def words(response):
    return " ".join(unescape(re.sub(r"<[^>]+>", " ", response.text)).split())


def acts():
    return list(Act.objects.order_by("id").values_list("by", "what", "reason"))
