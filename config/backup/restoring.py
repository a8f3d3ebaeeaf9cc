"""Filling an unused database from a backup of this or any earlier version, all or nothing.

The tables are made as the backup's version had them, filled, and then upgraded just as they would be in
place. All of it is one transaction.
"""

import io
import json
import shutil
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

from django.conf import settings
from django.contrib.contenttypes.models import ContentType
from django.core.management import call_command
from django.db import DataError, IntegrityError, connection
from django.db.migrations.executor import MigrationExecutor

from config.backup import manifest as manifests
from config.backup.facts_only import leave_out_books
from config.backup.tables import Table, all_tables, applied_migrations, keys_checked_afterwards, models_after
from config.upgrading import changing_tables, check_deferred_keys
from sellers.db import frames, schema
from sellers.db.frozen import install_triggers, remove_triggers
from sellers.refusal import Problem, Refusal
from sellers.tariff import BUILT_IN

# What `init` and an idle beat write. A row anywhere else means that someone has used the database.
SET_UP = ("contenttypes.", "auth.permission", "auth.group", "django_celery_beat.", "balancing.schedule")
BUILT_IN_ROWS = {"sellers.revision": len(BUILT_IN), "sellers.change": 1}


def restore(path: Path, *, facts_only: bool = False, by: str = "Citygate") -> dict[str, Any]:
    """Returns the backup's manifest."""
    try:
        with ExitStack() as on_failure:
            with changing_tables():
                with _opened(path) as archive:
                    manifest = manifests.read(archive)
                    fill_tables(archive, manifest)
                    put_back_files(archive, manifest["files"], on_failure)  # a migration may read them
                call_command("init", stdout=io.StringIO())
                if facts_only:
                    leave_out_books(by=by, source=f"{path.name}, made on {manifest['at'][:10]}")
            on_failure.pop_all()
    except (DataError, IntegrityError) as error:
        message = f"This database will not take a row of the backup: {error}"
        raise Refusal(Problem("rejected", message, "Correct it at the source and back up again.")) from None
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE" if connection.vendor == "postgresql" else "PRAGMA wal_checkpoint(TRUNCATE)")
    return manifest


def fill_tables(archive: ZipFile, manifest: dict[str, Any]) -> None:
    """Leaves the database as the backup's own version had it. Call it inside `changing_tables`."""
    migrations = manifests.migrations_of(manifest)
    _refuse_if_used()
    remove_triggers()
    _make_tables(migrations)
    tables = all_tables(models_after(migrations))
    saved = {name: table["columns"] for name, table in manifest["tables"].items()}
    if saved != {table.name: sorted(table.schema) for table in tables}:
        raise BadZipFile("its tables are not those of its version")
    with keys_checked_afterwards(tables):
        for table in tables:
            _fill(table, archive, manifest["tables"][table.name])
    install_triggers()
    ContentType.objects.clear_cache()


def put_back_files(archive: ZipFile, names: list[str], on_failure: ExitStack) -> None:
    root = Path(settings.MEDIA_ROOT).resolve()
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
        on_failure.callback(target.unlink, missing_ok=True)
        with archive.open(f"kept/{name}") as source, target.open("wb") as copy:
            shutil.copyfileobj(source, copy)


@contextmanager
def _opened(path: Path) -> Iterator[ZipFile]:
    try:
        with ZipFile(path) as archive:
            yield archive
    except (BadZipFile, KeyError, zlib.error, json.JSONDecodeError) as error:
        message = f"{path} is damaged, or is not a Citygate backup ({error})."
        raise Refusal(Problem("damaged", message, "Use another file made by `citygate backup`.")) from None
    except OSError as error:
        raise Refusal(Problem("unreadable", f"{error}.", "Check the path and the free space.")) from None


def _refuse_if_used() -> None:
    remedy = "Point CITYGATE_HOME or DATABASE_URL at an empty one."
    if schema.mismatch() == schema.NEWER:
        raise Refusal(Problem("in_use", schema.NEWER.message, remedy))
    applied = applied_migrations()
    for table in all_tables(models_after(applied)) if applied else ():
        label = table.model._meta.label_lower
        if label.startswith(SET_UP):
            continue
        if table.model._base_manager.order_by()[BUILT_IN_ROWS.get(label, 0) :].exists():
            message = f"This database is in use: it has {table.model._meta.verbose_name_plural}."
            raise Refusal(Problem("in_use", message, remedy))


def _make_tables(migrations: set[tuple[str, str]]) -> None:
    applied = applied_migrations()
    if applied - migrations:  # `init` has taken it past the backup, and not every migration can be undone
        models = models_after(applied).get_models(include_auto_created=True)
        names = {model._meta.db_table for model in models if model._meta.managed}
        cascade = "CASCADE" if connection.vendor == "postgresql" else ""
        with connection.cursor() as cursor:
            for name in names:
                cursor.execute(f'DROP TABLE "{name}" {cascade}')
            cursor.execute("DELETE FROM django_migrations")
    executor = MigrationExecutor(connection, lambda *progress: check_deferred_keys())
    nodes = executor.loader.graph.nodes
    everything = executor.migration_plan(executor.loader.graph.leaf_nodes())
    plan = [(each, back) for each, back in everything if (each.app_label, each.name) in migrations]
    executor.migrate([node for node in nodes if node in migrations], plan)


def _fill(table: Table, archive: ZipFile, saved: dict[str, Any]) -> None:
    table.empty()
    for part in saved["parts"]:
        table.insert(frames.unpack(archive.read(part)))
    if table.model._base_manager.count() != saved["rows"]:
        raise BadZipFile(f"rows of {table.name} are missing")
    table.continue_after(saved["last_id"])


def _checksum(path: Path) -> int:
    checksum = 0
    with path.open("rb") as file:
        while block := file.read(2**20):
            checksum = zlib.crc32(block, checksum)
    return checksum
