"""Writing a backup while the installation stays in use."""

import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from django.conf import settings
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from config.backup.tables import Table, all_tables
from sellers.db import frames
from sellers.refusal import Problem, Refusal

FORMAT = "citygate-backup-1"


def back_up(path: Path) -> dict[str, Any]:
    """Returns the manifest. The file appears only once it is whole."""
    if path.exists():
        raise Refusal(Problem("exists", f"{path} already exists.", "Name a new file."))
    if sorted(map(list, MigrationLoader(connection).applied_migrations)) != migrations():
        message = "The database was made by another version of Citygate."
        raise Refusal(
            Problem("version", message, "Back it up with that version, or run `citygate init` first.")
        )
    try:
        with tempfile.NamedTemporaryFile(dir=path.parent, suffix=".partial", delete=False) as draft:
            try:
                with ZipFile(draft, "w", strict_timestamps=False) as archive:
                    manifest = _fill(archive)
                draft.flush()
                os.fsync(draft.fileno())
                Path(draft.name).rename(path)
            finally:
                Path(draft.name).unlink(missing_ok=True)
    except OSError as error:
        message = f"{path} could not be written: {error.strerror}."
        raise Refusal(Problem("unwritable", message, "Name a file in a folder that has room.")) from None
    return manifest


def migrations() -> list[list[str]]:
    """The version of the tables that this code expects."""
    return sorted(map(list, MigrationLoader(None).disk_migrations))


def _fill(archive: ZipFile) -> dict[str, Any]:
    manifest: dict[str, Any] = {
        "format": FORMAT,
        "at": timezone.now().isoformat(),
        "migrations": migrations(),
    }
    with _snapshot():
        manifest["tables"] = {table.name: _save_table(archive, table) for table in all_tables()}
    # After the rows: a file is kept before the row that names it, so none that they name is missed.
    manifest["files"] = []
    for file in sorted(file for file in Path(settings.MEDIA_ROOT).rglob("*") if file.is_file()):
        name = file.relative_to(settings.MEDIA_ROOT).as_posix()
        with suppress(FileNotFoundError):
            archive.write(file, f"kept/{name}", ZIP_DEFLATED, compresslevel=1)
            manifest["files"].append(name)
    archive.writestr("manifest.json", json.dumps(manifest, indent=1))
    return manifest


def _save_table(archive: ZipFile, table: Table) -> dict[str, Any]:
    parts: list[str] = []
    rows = 0
    for batch in table.batches():
        parts.append(f"tables/{table.name}/{len(parts):06}.parquet")
        archive.writestr(parts[-1], frames.pack(batch))
        rows += batch.height
    return {"columns": sorted(table.schema), "parts": parts, "rows": rows, "last_id": table.last_id()}


@contextmanager
def _snapshot() -> Iterator[None]:
    """Not `atomic`, which on SQLite would hold up every writer."""
    postgresql = connection.vendor == "postgresql"
    with connection.cursor() as cursor:
        cursor.execute("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY" if postgresql else "BEGIN DEFERRED")
        try:
            yield
        finally:
            connection.connection.rollback()
