from argparse import ArgumentParser
from typing import Any

from django.db import transaction
from django.utils import timezone

from balancing.drafts.scope import NOTICE
from balancing.drafts.summaries import Summary
from balancing.management.running import RunCommand, add_no_gas_delivered
from balancing.notices.withdraw import withdraw
from sellers.management.base import reason_argument


class Command(RunCommand):
    help = "Issues the month's notice: each Seller's ADCQ, MAX ADCQ and WBSV."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        again = parser.add_mutually_exclusive_group()
        again.add_argument("--reissue", metavar="REASON", type=reason_argument, help="issue the latest again")
        again.add_argument("--withdraw", metavar="REASON", type=reason_argument, help="withdraw the latest")
        add_no_gas_delivered(parser, "--reissue or --withdraw")

    def handle(self, *args: Any, **options: Any) -> None:
        stated = options["no_gas_delivered"]
        if not options["withdraw"]:
            self.run(NOTICE, options, reissue=options["reissue"] or "", no_gas_delivered=stated)
            return
        with transaction.atomic():
            done = withdraw(
                options["month"],
                options["withdraw"],
                by=self.by,
                today=timezone.localdate(),
                no_gas_delivered=stated,
            )
            if options["dry_run"]:
                transaction.set_rollback(True)
                done = "Nothing stops the withdrawal. This was a dry run: nothing was stored."
        self.stdout.write(done)

    def show(self, figures: Summary, codes: dict[int, str]) -> None:
        for pool in figures["pools"]:
            self.stdout.write(
                f"{codes[pool['seller']]} {pool['option']}: ADCQ {pool['adcq']}, "
                f"MAX ADCQ {pool['max_adcq']}, WBSV {pool['wbsv']}"
            )
