import io
import socket

import pytest
from django.contrib.auth.models import User
from django.core.cache import cache
from django.core.management import CommandError, call_command

from config.services import heartbeat
from sellers.db.frozen import remove_triggers
from sellers.models import Upload
from tests.serving import Installation


def doctor(*arguments):
    """The lines that are not ok, and whether it failed."""
    output, failed = io.StringIO(), False
    try:
        call_command("doctor", *arguments, stdout=output)
    except CommandError:
        failed = True
    lines = [" ".join(line.split()) for line in output.getvalue().splitlines()]
    assert {line.split()[1] for line in lines} == {
        "Settings",
        "Sign-in",
        "Folders",
        "Database",
        "Redis",
        "Services",
        "Mail",
    }
    return [line for line in lines if not line.startswith(("ok", "warn Redis", "warn Folders"))], failed


@pytest.fixture
def sound(installed, settings, monkeypatch):
    monkeypatch.delenv("CITYGATE_NO_SKIPS", raising=False)
    settings.SITE_URL = "https://gas.example"
    User.objects.create_superuser("boss", "boss@utility.example")
    for service in ("worker", "beat"):
        heartbeat.record(service)


def test_a_sound_installation_has_nothing_to_fix_and_can_send_a_test_message(sound, smtp):
    with smtp() as received:
        assert doctor() == ([], False)
        assert received == []
        assert doctor("--mail-to", "boss@utility.example") == ([], False)
    assert [each["To"] for each in received] == ["boss@utility.example"]


def test_each_fault_gets_a_line_with_its_remedy(sound, smtp, settings, monkeypatch, tmp_path):
    monkeypatch.setenv("CITYGATE_HOST", "gas.example")
    settings.PUBLIC_HOSTS, settings.HTTPS = ["https://gas.example"], True
    settings.DROP_FOLDER = tmp_path / "a file"
    settings.DROP_FOLDER.touch()
    remove_triggers()
    Upload.objects.create(kind="usage", checksum="0" * 64, status="loaded")
    cache.delete("pulse:beat")
    with smtp({"gone@utility.example": "550 No such user"}):
        lines, failed = doctor("--mail-to", "gone@utility.example")
    expected = [
        "warn Settings CITYGATE_HOST is not a setting. Did you mean CITYGATE_HOSTS?",
        "FIX Settings CITYGATE_HOSTS has 'https://gas.example'. Give each name alone",
        f"FIX Folders {settings.DROP_FOLDER} cannot be written: Not a directory. Give it to",
        "FIX Database The append-only triggers are missing or off on balancing_",
        "FIX Database 1 of 1 loaded files are not in",
        "warn Services No beat is running.",
        "FIX Mail It cannot be sent: 550 No such user. Check the address",
        "warn Sign-in No proxy is named",
    ]
    assert [line[: len(start)] for line, start in zip(lines, expected, strict=True)] == expected
    assert failed


def test_services_that_do_not_answer_are_each_named_without_their_passwords(tmp_path):
    with socket.socket() as closed:  # bound, so that nothing else has the port, but not listening
        closed.bind(("127.0.0.1", 0))
        at = f"gas:se/cret@127.0.0.1:{closed.getsockname()[1]}"
        addresses = {"DATABASE_URL": f"postgres://{at}/books", "REDIS_URL": f"redis://{at}/0"}
        site = Installation(tmp_path, **addresses, EMAIL_URL=f"smtp://{at}", CITYGATE_MAIL_FROM="a@b.example")
        done, closing = site.citygate("doctor", check=False), site.citygate("close", "2021-01", check=False)
    faults = [line for line in done.stdout.splitlines() if line.startswith("FIX")]
    assert [line.split()[1] for line in faults] == ["Database", "Redis", "Mail"]
    assert all(name in line for name, line in zip([*addresses, "EMAIL_URL"], faults, strict=True))
    assert (done.returncode, "cret" in done.stdout + done.stderr) == (1, False)
    assert (closing.returncode, closing.stderr.count("\n")) == (1, 1)
    assert "cannot be reached" in closing.stderr
