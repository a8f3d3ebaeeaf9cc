from typing import Any

from django.core.management import call_command
from django.core.management.base import BaseCommand

from config.roles import install_roles
from config.upgrading import changing_tables
from sellers.management.base import CitygateCommand
from sellers.tariff import install_revisions


class Command(CitygateCommand):
    help = "Creates or upgrades the database, the roles and the built-in tariff revisions. Safe to repeat."
    needs_database = False
    requires_system_checks = BaseCommand.requires_system_checks  # type: ignore[assignment]

    def handle(self, *args: Any, **options: Any) -> None:
        with changing_tables():
            call_command("migrate", interactive=False, verbosity=0)
            install_revisions()
            install_roles()
        self.stdout.write("The database is ready.")
