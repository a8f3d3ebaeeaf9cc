"""Redis as a utility runs it: failing over, down, and behind TLS."""

import os
import signal
import socket
import subprocess
import threading
from contextlib import suppress

import pytest

from tests.opening_months import expected
from tests.serving import wait_for

pytestmark = pytest.mark.services

CALL_THE_API = """
from django.contrib.auth.models import User
from django.test import Client
from balancing.portal.access import issue_token
token = issue_token("test", User.objects.get(username="first"), None)
client = Client(headers={"host": "localhost", "authorization": f"Bearer {token}"})
answers = [client.get("/api/v1/ledger").status_code for _ in range(121)]
print(answers.count(200), answers[-1])
"""


class Relay:
    """Passes connections on to a port. After `fail_over`, those already open go silent and stay open."""

    def __init__(self, target, stack):
        self.target, self.era, self.sockets = target, 0, []
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.port = self.listener.getsockname()[1]
        stack.callback(self.close)
        threading.Thread(target=self.accept, daemon=True).start()

    def fail_over(self):
        self.era += 1

    def accept(self):
        with suppress(OSError):
            while True:
                pair = self.listener.accept()[0], socket.create_connection(("127.0.0.1", self.target))
                self.sockets += pair
                for ends in (pair, pair[::-1]):
                    threading.Thread(target=self.carry, args=(*ends, self.era), daemon=True).start()

    def carry(self, source, target, era):
        with suppress(OSError):
            while (data := source.recv(65536)) and era == self.era:
                target.sendall(data)
            if era == self.era:
                target.shutdown(socket.SHUT_WR)

    def close(self):
        for each in (self.listener, *self.sockets):
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
            each.close()


def test_the_worker_and_beat_carry_on_after_their_connections_go_silent(before):
    rig = before("close")
    rig.python("from balancing.models import Schedule; Schedule(id=1, enabled=False).save()")
    relay = Relay(rig.redis_port, rig.stack)
    rig.environment["REDIS_URL"] = f"redis://127.0.0.1:{relay.port}/0"
    rig.worker()
    rig.beat()
    wait_for(lambda: rig.redis.info("commandstats").get("cmdstat_lpush"), "beat's first message")
    wait_for(lambda: rig.redis.exists("citygate:1:pulse:worker"), "the worker")
    relay.fail_over()
    # Recorded but never sent, so that only beat can bring it to the worker.
    job = rig.python(
        "from datetime import date; from sellers.models import Job; from sellers.month import Month\n"
        "from balancing.runs.scope import Request\n"
        "request = Request('close', Month(2014, 2), date.today()).as_json()\n"
        "print(Job.objects.create(kind='balancing.jobs.run', arguments={'request': request}).pk)"
    )
    wait_for(
        lambda: rig.one("SELECT state FROM sellers_job WHERE id = %s", job) == "done", "the close", 180, 0.5
    )
    assert rig.verified("ledger") == expected("ledger", "2014-02")


def test_while_redis_is_silent_a_job_can_be_started_the_api_answers_and_the_worker_stops_when_told(before):
    rig = before("close")
    rig.environment["CITYGATE_HTTPS"] = "off"
    worker = rig.worker()
    wait_for(lambda: rig.redis.exists("citygate:1:pulse:worker"), "the worker")
    os.kill(rig.redis_server.pid, signal.SIGSTOP)
    [job] = rig.start("close")
    assert rig.one("SELECT state FROM sellers_job WHERE id = %s", job) == "queued"
    worker.terminate()
    assert rig.python(CALL_THE_API) == "120 429"
    worker.wait(120)


def test_a_plain_rediss_address_checks_the_certificate_and_serves_the_worker_and_the_cache(before):
    rig = before("close")
    key, certificate = rig.folder / "key.pem", rig.folder / "certificate.pem"
    make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=made-up"
    named = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run([*make.split(), *named], check=True, capture_output=True)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    tls = {"cert-file": certificate, "key-file": key, "auth-clients": "no", "port": port}
    for name, value in tls.items():
        rig.redis.config_set(f"tls-{name}", str(value))
    rig.redis.execute_command("ACL", "SETUSER", "gas", "on", ">a/b,c", "~*", "&*", "+@all")
    reach = (
        "from django.core.cache import cache; from config.celery import app; from config import health\n"
        "for each in (lambda: cache.get('x'), health.broker_answers, lambda: app.backend.client.ping()):\n"
        "    try: each(); print('ok')\n"
        "    except Exception as error: print('refused' if 'CERTIFICATE_VERIFY' in str(error) else error)"
    )
    rig.environment["REDIS_URL"] = f"rediss://gas:a/b,c@127.0.0.1:{port}/0"
    assert rig.python(reach).split() == ["refused"] * 3
    trusting = f"0?ssl_cert_reqs=CERT_REQUIRED&ssl_ca_certs={certificate}"
    rig.environment["REDIS_URL"] = f"rediss://gas:a/b,c@localhost:{port}/{trusting}"
    assert rig.python(reach).split() == ["refused"] * 3, "the certificate is for another name"

    rig.environment["REDIS_URL"] = f"rediss://gas:a/b,c@127.0.0.1:{port}/0"
    rig.environment["SSL_CERT_FILE"] = str(certificate)
    rig.worker()
    [job] = rig.start("close")
    assert rig.ended(job) == "done"
    assert rig.redis.exists("citygate:1:pulse:worker")
