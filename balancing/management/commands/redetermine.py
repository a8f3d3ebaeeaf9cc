from argparse import ArgumentParser
from typing import Any

from balancing.notices.redetermine import redetermine
from sellers.management.base import CitygateCommand


class Command(CitygateCommand):
    help = "Redetermines one profile, or the plan year, from the first month that has no notice."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("reason", metavar="REASON")
        parser.add_argument("--account", help="only this customer's profile")

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write(redetermine(options["reason"], by=self.by, account=options["account"]))
