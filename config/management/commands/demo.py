import io
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandError
from django.utils import timezone

from balancing import books
from config.demo.build import build
from config.demo.people import USERS, add_people
from config.services.serving import listen, serve
from sellers.db.lock import writing
from sellers.models import Seller

HOST = "127.0.0.1"


class Command(BaseCommand):
    help = "Builds a made-up utility in a folder of its own, or reopens it, and serves it."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--no-serve", action="store_true", help="only build it")

    def handle(self, *args: Any, port: int, no_serve: bool, **options: Any) -> None:
        if not no_serve:
            listen(HOST, port).close()  # better to hear of a busy port before the wait than after
        call_command("init", stdout=io.StringIO())
        password_file = settings.HOME / "demo-password"
        with writing():  # an interrupted build leaves nothing, and starts again
            if not Seller.objects.exists():
                self.stdout.write("Building the demo. All of its data is made up.")
                build(timezone.localdate(), settings.HOME, say=self.stdout.write)
                add_people(password_file)
            elif not password_file.exists():
                raise CommandError(f"{settings.HOME} holds data but no demo password. Use another folder.")
        if no_serve:
            self._welcome("", password_file.read_text())
        else:
            serve(HOST, port, lambda address: self._welcome(address, password_file.read_text()))

    def _welcome(self, address: str, password: str) -> None:
        lines = [f"\nThe demo is at {address} (Ctrl-C stops it)." if address else "\nThe demo is built."]
        lines += [f"  {name:<11} password {password}  {does}" for name, does in USERS.items()]
        month = books.next_close_month()
        if month and (usage := settings.HOME / f"usage-{month}.csv").exists():
            lines.append(f"To close {month.name}, load this usage file and follow the overview:\n  {usage}")
        lines.append(f"To start afresh, delete {settings.HOME}")
        self.stdout.write("\n".join(lines))
