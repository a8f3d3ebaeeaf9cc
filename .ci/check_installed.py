"""Starts the demo of an installed `citygate`, signs in, and fetches pages and every file they name."""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.parse import urlencode, urljoin
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

PAGES = ("/", "/sellers/", "/imports/", "/closes/", "/jobs/", "/admin/")
PAGES += ("/manual/", "/manual/about/", "/manual/walkthrough/")
PAGES += ("/sign-in/", "/sign-in/set-up/", "/sign-in/forgot/")


def check(address: str, username: str, password: str) -> None:
    browser = build_opener(ProxyHandler({}), HTTPCookieProcessor())
    form = browser.open(address)
    [token] = re.findall(r'name="csrfmiddlewaretoken" value="(\w+)"', form.read().decode())
    fields = {"username": username, "password": password, "csrfmiddlewaretoken": token, "next": "/"}
    browser.open(form.url, urlencode(fields).encode())
    files = set()
    for path in PAGES:
        page = browser.open(urljoin(address, path))
        assert page.url == urljoin(address, path), f"{path} led to {page.url}"
        files.update(re.findall(r'(?:src|href)="(/(?:static|manual/files)/[^"]+)"', page.read().decode()))
    assert any("citygate" in name for name in files), "the pages name none of our own static files"
    assert {"/manual/files/images/close.png", "/manual/files/examples/rates.csv"} <= files
    for name in files:
        assert browser.open(urljoin(address, name)).read(), f"{name} is empty"
    sys.stdout.write(f"The installed demo served {len(PAGES)} pages and {len(files)} files.\n")


def main(citygate: str) -> None:
    # The demo has no provider, so it never imports what single sign-on needs.
    python = Path(citygate).with_name("python")
    subprocess.run([python, "-I", "-c", "import authlib.integrations.django_client"], check=True)
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(
            [citygate, "demo", "--port", "0"],
            cwd=folder,
            env={**os.environ, "CITYGATE_HOME": folder, "PYTHONUNBUFFERED": "1"},
            stdout=subprocess.PIPE,
            text=True,
        ) as demo,
    ):
        try:
            printed = ""
            for line in demo.stdout or ():
                printed += line
                address = re.search(r"http://127\.0\.0\.1:\d+/", printed)
                sign_in = re.search(r"(supervisor) +password (\S+)", printed)
                if address and sign_in:
                    check(address[0], *sign_in.groups())
                    return
            sys.exit(f"The demo stopped, having printed:\n{printed}")
        finally:
            demo.terminate()


if __name__ == "__main__":
    main(sys.argv[1])
