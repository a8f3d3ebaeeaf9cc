"""Filling an unused database from a backup, all or nothing."""

import json
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

from django.conf import settings
from django.core.management import call_command
from django.db import DataError, IntegrityError, connection

from config.backup.saving import FORMAT, migrations
from config.backup.tables import Table, all_tables
from sellers.db import frames
from sellers.db.frozen import install_triggers, remove_triggers
from sellers.db.lock import writing
from sellers.refusal import Problem, Refusal
from sellers.tariff import BUILT_IN

# What `init` and an idle beat write. A row anywhere else means that someone has used the database.
SET_UP = ("contenttypes.", "auth.permission", "auth.group", "django_celery_beat.", "balancing.schedule")
BUILT_IN_ROWS = {"sellers.revision": len(BUILT_IN), "sellers.change": 1}


def restore(path: Path) -> dict[str, Any]:
    """Returns the backup's manifest."""
    try:
        with ZipFile(path) as archive:
            manifest = _manifest(archive)
            _refuse_if_used()
            call_command("migrate", interactive=False, verbosity=0)
            with writing():
                _refuse_if_used()
                with _unguarded():
                    for table in all_tables():
                        _fill(table, archive, manifest["tables"][table.name])
                _put_back(archive, manifest["files"])
    except (BadZipFile, KeyError, zlib.error, json.JSONDecodeError) as error:
        message = f"{path} is damaged, or is not a Citygate backup ({error})."
        raise Refusal(Problem("damaged", message, "Use another file made by `citygate backup`.")) from None
    except OSError as error:
        raise Refusal(Problem("unreadable", f"{error}.", "Check the path and the free space.")) from None
    except (DataError, IntegrityError) as error:
        message = f"This database will not take a row of the backup: {error}"
        raise Refusal(Problem("rejected", message, "Correct it at the source and back up again.")) from None
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE" if connection.vendor == "postgresql" else "PRAGMA wal_checkpoint(TRUNCATE)")
    return manifest


def _manifest(archive: ZipFile) -> dict[str, Any]:
    manifest = json.loads(archive.read("manifest.json"))
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise BadZipFile("unknown format")
    saved = {name: table["columns"] for name, table in manifest["tables"].items()}
    if manifest["migrations"] != migrations() or saved != {t.name: sorted(t.schema) for t in all_tables()}:
        message = "This backup was made by another version of Citygate."
        raise Refusal(Problem("version", message, "Restore it with that version, then upgrade."))
    return manifest


def _refuse_if_used() -> None:
    present = connection.introspection.table_names()
    for table in all_tables():
        label = table.model._meta.label_lower
        if table.name not in present or label.startswith(SET_UP):
            continue
        allowed = BUILT_IN_ROWS.get(label, 0)
        if table.model._base_manager.order_by()[allowed:].exists():
            message = f"This database is in use: it has {table.model._meta.verbose_name_plural}."
            raise Refusal(Problem("in_use", message, "Point CITYGATE_HOME or DATABASE_URL at an empty one."))


@contextmanager
def _unguarded() -> Iterator[None]:
    """Lifts the triggers; on PostgreSQL the foreign keys too, which it checks far faster all at once."""
    remove_triggers()
    keys = []
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT conrelid::regclass::text, quote_ident(conname), pg_get_constraintdef(oid) "
                "FROM pg_constraint WHERE contype = 'f' AND conrelid::regclass::text = ANY(%s)",
                [[table.name for table in all_tables()]],
            )
            keys = cursor.fetchall()
        for table, name, _ in keys:
            cursor.execute(f"ALTER TABLE {table} DROP CONSTRAINT {name}")
        yield
        for table, name, definition in keys:
            cursor.execute(f"ALTER TABLE {table} ADD CONSTRAINT {name} {definition}")
    install_triggers()


def _fill(table: Table, archive: ZipFile, saved: dict[str, Any]) -> None:
    with connection.cursor() as cursor:
        cursor.execute(f'DELETE FROM "{table.name}"')
    for part in saved["parts"]:
        table.insert(frames.unpack(archive.read(part)))
    if table.model._base_manager.count() != saved["rows"]:
        raise BadZipFile(f"rows of {table.name} are missing")
    table.continue_after(saved["last_id"])


def _put_back(archive: ZipFile, names: list[str]) -> None:
    root = Path(settings.MEDIA_ROOT).resolve()
    written = []
    try:
        for name in names:
            target = (root / name).resolve()
            if not target.is_relative_to(root):
                raise BadZipFile(f"{name} lies outside the kept files")
            # Moving to PostgreSQL in place finds the files already there.
            if target.exists():
                if _checksum(target) == archive.getinfo(f"kept/{name}").CRC:
                    continue
                raise Refusal(Problem("in_use", f"{target} is another file.", "Use an empty CITYGATE_HOME."))
            target.parent.mkdir(parents=True, exist_ok=True)
            written.append(target)
            with archive.open(f"kept/{name}") as source, target.open("wb") as copy:
                shutil.copyfileobj(source, copy)
    except BaseException:
        for target in written:
            target.unlink(missing_ok=True)
        raise


def _checksum(path: Path) -> int:
    checksum = 0
    with path.open("rb") as file:
        while block := file.read(2**20):
            checksum = zlib.crc32(block, checksum)
    return checksum
