from typing import Any

from django.core.management.base import CommandError
from django.core.management.commands import migrate

from config.upgrading import changing_tables, check_deferred_keys
from sellers.db import schema
from sellers.db.frozen import remove_triggers


class Command(migrate.Command):
    """Django's own, in one transaction and with the triggers lifted. `post_migrate` puts them back."""

    def handle(self, *args: Any, **options: Any) -> None:
        if schema.mismatch() == schema.NEWER and not options["prune"]:
            raise CommandError(str(schema.NEWER))
        with changing_tables():
            super().handle(*args, **options)

    def migration_progress_callback(self, action: str, migration: Any = None, fake: bool = False) -> None:
        if action in ("apply_start", "unapply_start"):
            remove_triggers()
        elif action in ("apply_success", "unapply_success"):
            check_deferred_keys()
        super().migration_progress_callback(action, migration, fake)
