from argparse import ArgumentParser
from typing import Any

from django.core.management.base import CommandError

from config.doctor import examine
from config.doctor.findings import FIX
from sellers.management.base import CitygateCommand


class Command(CitygateCommand):
    help = "Tries the settings, folders, database, Redis and mail, and says what to fix. A fault exits 1."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--mail-to", default="", metavar="ADDRESS", help="send a test message there")

    def handle(self, *args: Any, mail_to: str, **options: Any) -> None:
        faults = 0
        for subject, finding in examine(mail_to):
            self.stdout.write(f"{finding.level:<5} {subject:<9} {finding.text}")
            self.stdout.flush()
            faults += finding.level == FIX
        if faults:
            raise CommandError(f"{faults} to fix.")
