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

from config.backup.manifest import FORMAT, NAME
from config.backup.tables import Table, all_tables, applied_migrations, models_after
from config.upgrading import lift_time_limit
from sellers.db import frames, schema
from sellers.refusal import Problem, Refusal
from sellers.version import VERSION


def back_up(path: Path) -> dict[str, Any]:
    """Returns the manifest. The file appears only once it is whole."""
    if path.exists():
        raise Refusal(Problem("exists", f"{path} already exists.", "Name a new file."))
    # A database that is not yet upgraded is saved as it stands: that is when a backup is most needed.
    if (problem := schema.mismatch()) in (schema.MISSING, schema.NEWER):
        raise Refusal(problem)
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


def _fill(archive: ZipFile) -> dict[str, Any]:
    manifest: dict[str, Any] = {"format": FORMAT, "version": VERSION, "at": timezone.now().isoformat()}
    with _snapshot():
        migrations = applied_migrations() & set(MigrationLoader(None).disk_migrations)
        manifest["migrations"] = sorted(map(list, migrations))
        tables = all_tables(models_after(migrations))
        manifest["tables"] = {table.name: _save_table(archive, table) for table in tables}
    # After the rows: a file is kept before the row that names it, so none that they name is missed.
    manifest["files"] = []
    for file in sorted(file for file in Path(settings.MEDIA_ROOT).rglob("*") if file.is_file()):
        name = file.relative_to(settings.MEDIA_ROOT).as_posix()
        with suppress(FileNotFoundError):
            archive.write(file, f"kept/{name}", ZIP_DEFLATED, compresslevel=1)
            manifest["files"].append(name)
    archive.writestr(NAME, json.dumps(manifest, indent=1))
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
    """A transaction that reads the database as of one moment.

    Not `atomic`, which on SQLite would hold up every writer.
    """
    postgresql = connection.vendor == "postgresql"
    with connection.cursor() as cursor:
        cursor.execute("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY" if postgresql else "BEGIN DEFERRED")
        try:
            lift_time_limit()
            yield
        finally:
            connection.connection.rollback()
