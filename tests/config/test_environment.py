"""Starting up: the services' addresses, the processor, the help, and the libraries that we extend."""

import subprocess
import sys
import tomllib
from datetime import UTC, datetime, timedelta

import pytest
from django.conf import settings
from django.core.cache.backends.filebased import FileBasedCache
from django.core.exceptions import ImproperlyConfigured
from django.core.management import get_commands
from django_celery_beat.models import IntervalSchedule, PeriodicTask
from django_celery_beat.schedulers import ModelEntry
from kombu.transport import filesystem

from config import environment, usage
from config.celery import app
from sellers.version import VERSION
from tests.serving import ROOT, Installation

# Polars' own check, told that the processor has nothing.
WITHOUT_AVX2 = """
import collections, importlib.util, pathlib, sys
source = pathlib.Path(importlib.util.find_spec("polars").origin).with_name("_cpu_check.py")
spec = importlib.util.spec_from_file_location("polars._cpu_check", source)
check = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(check)
check.check_cpu_flags = lambda flags, real=check.check_cpu_flags: real("+avx2")
check._read_cpu_flags = lambda: {"avx2": False}
sys.argv = ["citygate", "init"]
from config.cli import main; main()
"""


@pytest.mark.parametrize("password", ["a/b", "12/34", "a?b=c", "a#b", "a@b/c", "a[b", "a:b+c d", "/", "é,;"])
def test_a_password_may_be_written_as_it_is(monkeypatch, password):
    monkeypatch.setenv("DATABASE_URL", f"postgres://gas:{password}@db.example:6432/books?sslmode=require")
    monkeypatch.setenv("EMAIL_URL", f"smtp+tls://gas@utility.example:{password}@mail.example:587")
    database, mail = environment.database(), environment.mail()
    assert [database[name] for name in ("USER", "PASSWORD", "HOST", "PORT", "NAME", "OPTIONS")] == [
        *("gas", password, "db.example", 6432, "books", {"sslmode": "require"})
    ]
    assert [mail[f"EMAIL_{name}"] for name in ("HOST_USER", "HOST_PASSWORD", "HOST", "PORT")] == [
        *("gas@utility.example", password, "mail.example", 587)
    ]


@pytest.mark.parametrize(
    "address",
    [
        "postgres://gas:a%2Fb@db.example/books",
        "postgres://db.example:5432/books?user=gas@db",
        "postgres://gas@db.example:5432/books?application_name=a@b",
        "postgres://gas:secret@one:5432,[::1]:5433/books?application_name=a@b",
        "postgres://gas:secret@//run/postgresql/books",
        "sqlite:////srv/a:b@c/books.sqlite3",
    ],
)
def test_an_address_that_is_already_well_formed_is_left_alone(address):
    assert environment.with_password_escaped(address) == address


@pytest.mark.parametrize(
    ("name", "address", "read"),
    [
        ("DATABASE_URL", "postgres://gas:se/cret", environment.database),
        ("DATABASE_URL", "postgres://gas:se/cret@db.example:port/books", environment.database),
        ("DATABASE_URL", "mysql://gas:secret@db.example/books", environment.database),
        ("EMAIL_URL", "gas:secret@mail.example", environment.mail),
        ("REDIS_URL", "redis://:secret@cache.example/first", environment.redis),
    ],
)
def test_an_address_that_cannot_be_read_is_named_and_not_shown(monkeypatch, name, address, read):
    monkeypatch.setenv(name, address)
    with pytest.raises(
        ImproperlyConfigured, match=f"^{name} cannot be read. Write it as [^g]*(gres)?[^g]*$"
    ) as error:
        read()
    assert error.value.__suppress_context__


def test_a_bad_setting_stops_a_command_in_one_line_but_not_the_help_or_the_version(tmp_path):
    site = Installation(tmp_path, DATABASE_URL="postgres://gas:se/cret")
    stopped = site.citygate("doctor", check=False)
    assert (stopped.returncode, stopped.stderr.count("\n"), "cret" in stopped.stderr) == (1, 1, False)
    assert site.citygate("--version").stdout == f"Citygate {VERSION}\n"
    listed = site.citygate("--help").stdout
    assert listed.index("  init") < listed.index("  load") < listed.index("  close")
    assert "flush" not in listed


def test_the_help_has_every_command_of_ours():
    ours = {
        name for name, app in get_commands().items() if app in ("config", "balancing", "storage", "sellers")
    }
    listed = {name for group in usage.COMMANDS.values() for name in group}
    assert listed ^ ours == {"createsuperuser", "migrate", "export_openapi_schema"}, (
        "list it in config/usage.py"
    )


def test_a_processor_without_avx2_is_told_what_to_install(tmp_path):
    environment = Installation(tmp_path).environment
    done = subprocess.run(
        [sys.executable, "-c", WITHOUT_AVX2], cwd=ROOT, env=environment, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "pip install 'polars[rtcompat]==" in done.stderr


def test_beat_keeps_its_interval_while_the_clocks_go_back(db, monkeypatch):
    change = datetime(2026, 11, 1, 6, tzinfo=UTC)  # 02:00 becomes 01:00 in New York
    every = IntervalSchedule.objects.create(every=10, period="seconds")
    task = PeriodicTask.objects.create(name="due", interval=every, last_run_at=change - timedelta(seconds=5))
    for seconds, is_due in ((4, False), (6, True)):
        monkeypatch.setattr("django.utils.timezone.now", lambda: change + timedelta(seconds=seconds))  # noqa: B023
        monkeypatch.setattr("django_celery_beat.models.now", lambda: change + timedelta(seconds=seconds))  # noqa: B023
        assert ModelEntry(task, app=app).is_due().is_due is is_due
    assert settings.CELERY_TIMEZONE == "UTC"


def test_a_library_whose_private_methods_we_use_has_them_and_an_upper_bound():
    assert hasattr(filesystem.Channel, "_put")
    assert all(
        hasattr(FileBasedCache, name)
        for name in ("_cull", "_key_to_file", "_list_cache_files", "_is_expired")
    )
    needed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    bounded = {each.partition(">=")[0] for each in needed if ",<" in each}
    assert bounded >= {"celery[redis]", "django", "kombu"}
