from argparse import ArgumentParser
from typing import Any

from django.core.management.base import CommandError
from django.utils import timezone

from balancing import books
from balancing.drafts.scope import NOTICE, Request
from balancing.management.running import add_no_gas_delivered, print_cautions
from balancing.notices.redetermine import redetermine
from balancing.runs import redetermining
from sellers.management.base import CitygateCommand


class Command(CitygateCommand):
    help = "Recalculates one profile, or the plan year, from the first month that has no notice."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("reason", metavar="REASON")
        parser.add_argument("--account", help="only this customer's profile")
        parser.add_argument(
            "--reissue",
            action="store_true",
            help="hold from the latest notice's month, and issue that notice again",
        )
        add_no_gas_delivered(parser, "--reissue")

    def handle(self, *args: Any, **options: Any) -> None:
        reason, account = options["reason"], options["account"]
        if not options["reissue"]:
            self.stdout.write(redetermine(reason, by=self.by, account=account))
            return
        last = books.last_notice()
        if last is None:
            raise CommandError(
                "There is no notice to issue again. The first will use the facts then on file."
            )
        if not reason.strip():
            raise CommandError("Recalculating needs a reason. Say what was wrong.")
        stated = options["no_gas_delivered"]
        request = Request(
            NOTICE, last.month, timezone.localdate(), self.by, reissue=reason, no_gas_delivered=stated
        )
        with redetermining.redetermined_draft(request, account) as draft:
            print_cautions(draft, self.stdout)
            done = redetermining.post(draft, account)
        self.stdout.write(done)
