"""Backup and restore.

A backup is a zip: `manifest.json`, each table's rows as Parquet under `tables/`, and the kept files under
`kept/`. It does not depend on the database that it came from, so it also moves SQLite to PostgreSQL.
"""

from config.backup.restoring import restore
from config.backup.saving import back_up

__all__ = ["back_up", "restore"]
