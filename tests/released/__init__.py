"""Made-up books that Citygate 0.1.0 really wrote, and what that version gave for them (`0.1.0/make.py`).

ACME (cash-out) and ZENITH (rollover) are those of tests/office.py. December 2020 to February 2021 are closed,
February with a waiver and an approval. March's notice was reissued, and April's plan year redetermined. There
are adjustments, a reversed file, a held row, bills in therms, questions, a portal user and a token. The load
of March's usage is queued, and May's notice is half done. The staff are named after their roles.

The `released_books` fixture gives a test these books, upgraded.
"""

from contextlib import ExitStack
from pathlib import Path
from zipfile import ZipFile

from django.contrib.auth.models import Permission
from django.contrib.contenttypes.models import ContentType

from config.backup import manifest as manifests
from config.backup.restoring import fill_tables, put_back_files
from config.backup.tables import all_tables
from config.roles import install_roles
from config.upgrading import changing_tables
from sellers.db import frames

FOLDER = Path(__file__).parent / "0.1.0"
BACKUP = FOLDER / "backup.zip"


def given(folder):
    """What the release gave, by file name: `reports`, `documents`, or the reports of the `next-month`."""
    with ZipFile(FOLDER / "given.zip") as archive:
        return {Path(name).name: archive.read(name) for name in archive.namelist() if name.startswith(folder)}


def token():
    """The secret of ACME's API token."""
    return given("token")["token.txt"].decode()


def install_as_released():
    """Fills an empty installation as the release left it, ready to be upgraded in place."""
    with ZipFile(BACKUP) as archive, changing_tables():
        manifest = manifests.read(archive)
        fill_tables(archive, manifest)
        put_back_files(archive, manifest["files"], ExitStack())


def copy_in(backup):
    """Puts this version's backup into a test's transaction, in which tables cannot be made afresh."""
    with ZipFile(backup) as archive:
        manifest = manifests.read(archive)
        for table in all_tables():
            if table.model in (ContentType, Permission) or table.name == "auth_group_permissions":
                continue
            saved = manifest["tables"][table.name]
            for part in saved["parts"]:
                table.insert(frames.unpack(archive.read(part)))
            # Never backwards: on PostgreSQL a sequence is not rolled back, and other fixtures have used it.
            table.continue_after(max(saved["last_id"] or 0, table.last_id() or 0))
        put_back_files(archive, manifest["files"], ExitStack())
    install_roles()
