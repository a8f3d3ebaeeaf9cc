import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.cache import cache

from config import cli
from config.services import heartbeat
from tests.serving import Installation

BEHIND_A_PROXY = """
import json
from django.test import Client
client = Client(headers={"host": "gas.example"})
plain = client.get("/login/")
proxied = client.get("/login/", headers={"x-forwarded-proto": "https"})
print(json.dumps({
    "plain": plain["Location"],
    "secure cookie": proxied.cookies["csrftoken"]["secure"],
    "policy": proxied["Content-Security-Policy"],
    "health": client.get("/healthz", headers={"host": "10.1.2.3:8000"}).status_code,
    "other host": client.get("/login/", headers={"host": "other.example"}).status_code,
}))
"""


def test_production_settings_pass_the_deploy_check_and_work_behind_a_proxy(tmp_path):
    site = Installation(tmp_path, CITYGATE_HOSTS="gas.example")
    assert "no issues (0 silenced)" in site.citygate("check", "--deploy", "--fail-level", "WARNING").stdout
    site.citygate("init")
    seen = json.loads(site.python(BEHIND_A_PROXY))
    policy = dict(part.strip().split(" ", 1) for part in seen.pop("policy").split(";"))
    assert policy["default-src"] == "'self'"
    assert "unsafe-inline" not in policy["script-src"]
    assert seen == {
        "plain": "https://gas.example/login/",
        "secure cookie": True,
        "health": 503,
        "other host": 400,
    }


def test_the_demo_is_kept_from_real_data(tmp_path, monkeypatch):
    environment = {
        "CITYGATE_HOME": str(tmp_path),
        "DATABASE_URL": "real",
        "REDIS_URL": "real",
        "EMAIL_URL": "real",
        "CITYGATE_DROP": "real",
    }
    monkeypatch.setattr("os.environ", environment)
    monkeypatch.setattr("sys.argv", ["citygate", "demo"])
    monkeypatch.setattr(cli, "execute_from_command_line", lambda arguments: None)
    cli.main()
    assert environment["CITYGATE_HOME"] == str(tmp_path.resolve() / "demo")
    assert "real" not in environment.values()


@pytest.mark.django_db
def test_health_names_what_is_down(client):
    cache.clear()
    heartbeat.record("worker")
    response = client.get("/healthz")
    assert response.status_code == 503
    assert response.json() == {"database": "ok", "broker": "ok", "worker": "ok", "beat": "down"}


def test_the_local_cache_loses_no_count():
    def count(_):
        return 1 if cache.add("hits", 1, 600) else cache.incr("hits")

    with ThreadPoolExecutor(8) as pool:
        assert sorted(pool.map(count, range(200))) == list(range(1, 201))
