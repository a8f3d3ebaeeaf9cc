from argparse import ArgumentParser
from typing import Any

from django.core.management import call_command
from django.core.management.base import BaseCommand

from config.services.serving import serve


class Command(BaseCommand):
    help = "Runs `init`, then the web server with a Celery worker and beat beside it, until interrupted."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument(
            "--host", default="127.0.0.1", help="the address to listen on (default: loopback)"
        )

    def handle(self, *args: Any, host: str, port: int, **options: Any) -> None:
        call_command("init", stdout=self.stdout)
        serve(host, port, lambda address: self.stdout.write(f"Citygate is at {address} (Ctrl-C stops it)."))
