"""`citygate serve` as an operator meets it: real processes, SQLite and the embedded queue."""

import json
import os
import re
import signal
import socket
import sqlite3
from contextlib import closing
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import pytest

from tests.serving import PASSWORD, Installation, wait_for


class Visitor:
    def __init__(self, address):
        self.address = address
        self.opener = build_opener(ProxyHandler({}), HTTPCookieProcessor())

    def open(self, path, **form):
        try:
            return self.opener.open(self.address + path, urlencode(form).encode() or None, timeout=60)
        except HTTPError as response:
            return response

    def sign_in(self, name, password):
        page = self.open("/jobs/")
        token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', page.read().decode())[1]
        path = page.url.removeprefix(self.address)
        return self.open(path, username=name, password=password, csrfmiddlewaretoken=token, next="/jobs/")


def is_listening(address):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", int(address.rpartition(":")[2]))) == 0


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    site = Installation(tmp_path_factory.mktemp("serve"))
    with site.serving() as site.address:
        for name in ("clerk", "forgetful"):
            site.add_user(name, "clerk")
        yield site


def test_serve_starts_from_an_empty_folder_and_becomes_healthy(site):
    wait_for(lambda: Visitor(site.address).open("/healthz").status == 200, "health")
    health = json.load(Visitor(site.address).open("/healthz"))
    assert health == {"database": "ok", "broker": "ok", "worker": "ok", "beat": "ok"}


def test_a_worker_does_a_job_spread_over_the_embedded_queue(site):
    site.python("from tests.sellers.test_jobs import *; jobs.start(spell, 'Spell', None, word='therm')")
    wait_for(
        lambda: re.search(r"\[job \d+\] 'Spell' ended as done: 'THERM'", site.log.read_text()), "the job"
    )


def test_people_sign_in_and_see_progress_while_sqlite_is_being_written(site):
    job = site.python(
        "from sellers import jobs; from sellers.models import Job\n"
        "job = Job.objects.create(kind='tests.sellers.test_jobs.refuse', title='A long load')\n"
        "jobs.report(job, 'Storing bills', 2, 5); print(job.pk)"
    )
    with closing(sqlite3.connect(site.home / "citygate.sqlite3", timeout=60)) as writer:
        writer.execute("BEGIN IMMEDIATE")
        visitor = Visitor(site.address)
        assert visitor.sign_in("clerk", PASSWORD).url == f"{site.address}/jobs/"
        assert "Storing bills" in visitor.open(f"/jobs/{job}/").read().decode()


def test_five_wrong_passwords_lock_that_account_only(site):
    statuses = [Visitor(site.address).sign_in("forgetful", "wrong").status for _ in range(5)]
    assert statuses == [200, 200, 200, 200, 429]
    locked = Visitor(site.address).sign_in("forgetful", PASSWORD)
    assert (locked.status, "locked for 15 minutes" in locked.read().decode()) == (429, True)
    assert Visitor(site.address).sign_in("clerk", PASSWORD).url == f"{site.address}/jobs/"


def test_a_port_in_use_is_named(site):
    port = site.address.rpartition(":")[2]
    refused = site.citygate("serve", "--port", port, check=False)
    assert refused.returncode == 1
    assert f"Cannot listen on 127.0.0.1:{port}" in refused.stderr
    assert "Traceback" not in refused.stderr


def test_stopping_serve_stops_all_its_processes(tmp_path):
    site = Installation(tmp_path)
    with site.serving() as address:
        wait_for(lambda: Visitor(address).open("/healthz").status == 200, "health")
        site.server.send_signal(signal.SIGTERM)
        assert site.server.wait(60) == 0
        assert not is_listening(address)
        with pytest.raises(ProcessLookupError):
            os.killpg(site.server.pid, 0)
    assert "Traceback" not in site.log.read_text()
