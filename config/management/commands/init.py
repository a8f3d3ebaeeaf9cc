from typing import Any

from django.core.management import call_command
from django.core.management.base import BaseCommand

from config.roles import install_roles
from sellers.tariff import install_revisions


class Command(BaseCommand):
    help = "Creates or upgrades the database, the roles and the built-in tariff revisions. Safe to repeat."

    def handle(self, *args: Any, **options: Any) -> None:
        call_command("migrate", interactive=False, verbosity=0)
        install_revisions()
        install_roles()
        self.stdout.write("The database is ready.")
