"""Upgrades that fail, and then succeed. Each runs inside an empty installation that has this app."""

import os
from pathlib import Path
from unittest.mock import patch

import pytest
from django.conf import settings

from config.backup.tables import applied_migrations
from sellers.models import Act
from tests import released
from tests.books import command
from tests.released.checks import check_everything, check_still_append_only


def restore():
    command("init")
    before = applied_migrations()
    with patch.dict(os.environ, FAIL="1"), pytest.raises(ZeroDivisionError):
        command("restore", released.BACKUP)
    assert applied_migrations() == before
    assert not Act.objects.exists()
    assert not [file for file in Path(settings.MEDIA_ROOT).rglob("*") if file.is_file()]
    assert "upgraded from Citygate 0.1.0" in command("restore", released.BACKUP)
    _check_upgraded()


def in_place():
    released.install_as_released()
    command("backup", settings.HOME / "before.zip")
    before = applied_migrations()
    with patch.dict(os.environ, FAIL="1"), pytest.raises(ZeroDivisionError):
        command("init")
    assert applied_migrations() == before
    assert not Act.objects.filter(reason="rewritten").exists()
    check_still_append_only()
    command("init")
    _check_upgraded()


def _check_upgraded():
    assert Act.objects.filter(reason="rewritten").count() >= 23
    check_everything()
