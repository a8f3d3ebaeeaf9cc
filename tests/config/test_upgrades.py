"""What the release stored opens whole, on whichever database the tests run against."""

import json
from contextlib import nullcontext
from datetime import timedelta
from zipfile import ZipFile

import pytest
from django.core.management.base import CommandError
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from balancing.documents import mail
from balancing.models import Sending
from config.backup import manifest
from sellers.refusal import Refusal
from sellers.version import VERSION
from tests import released
from tests.books import command
from tests.released.checks import check_reports
from tests.services.conftest import database
from tests.serving import Installation


@pytest.fixture
def site(db, tmp_path):
    """An installation with nothing in it, whose last migrations rewrite frozen rows."""
    later = {"DJANGO_SETTINGS_MODULE": "tests.later_version.settings", "CITYGATE_HTTPS": "off"}
    with database() if connection.vendor == "postgresql" else nullcontext([""]) as (url, *_):
        yield Installation(tmp_path, DATABASE_URL=url, **later)


def test_the_released_backup_restores_whole_or_not_at_all_and_carries_on_as_the_release_would(site):
    site.python("from tests.later_version import trial; trial.restore()")


def test_the_released_database_upgrades_whole_or_not_at_all_and_carries_on_as_the_release_would(site):
    site.python("from tests.later_version import trial; trial.in_place()")
    with ZipFile(site.home / "before.zip") as late, ZipFile(released.BACKUP) as original:
        assert manifest.read(late)["tables"] == manifest.read(original)["tables"]


def test_the_fixture_of_released_books_holds_them_whole(released_books):
    check_reports("reports")
    command("verify")


def test_a_backup_records_the_version_that_made_it(upgraded_backup):
    with ZipFile(upgraded_backup) as archive:
        assert json.loads(archive.read("manifest.json"))["version"] == VERSION


@pytest.mark.parametrize(
    ("newer", "said"),
    [
        ({"version": "10.0.0"}, "made by Citygate 10.0.0, which is newer"),
        ({"version": "10.0.0", "format": "citygate-backup-2"}, "Install 10.0.0 or later"),
        ({"migrations": [["balancing", "9999_later"]]}, "this one lacks .balancing.9999_later."),
    ],
)
def test_a_backup_from_a_newer_version_is_refused(tmp_path, newer, said):
    with ZipFile(released.BACKUP) as original, ZipFile(tmp_path / "newer.zip", "w") as archive:
        archive.writestr("manifest.json", json.dumps(json.loads(original.read("manifest.json")) | newer))
        with pytest.raises(Refusal, match=said):
            manifest.read(archive)


def test_commands_refuse_a_database_that_another_version_laid_out(installed):
    recorder = MigrationRecorder(connection)
    recorder.record_unapplied("storage", "0001_initial")
    with pytest.raises(CommandError, match=r"not been upgraded.*citygate init"):
        command("report", "ledger")
    recorder.record_applied("storage", "9999_later")
    for arguments in (["report", "ledger"], ["init"]):
        with pytest.raises(CommandError, match="upgraded by a newer version"):
            command(*arguments)


def test_a_restored_copy_without_mail_settings_leaves_its_waiting_mail_alone(released_books, mailoutbox):
    mail.send_due(timezone.now() + timedelta(days=36_500))
    assert mailoutbox == []
    assert Sending.objects.filter(state="waiting", attempts=0).count() == 3
