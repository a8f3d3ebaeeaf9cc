from argparse import ArgumentParser
from typing import Any

from balancing.drafts.scope import NOTICE
from balancing.drafts.summaries import Summary
from balancing.management.running import RunCommand
from sellers.management.base import reason_argument


class Command(RunCommand):
    help = "Issues the month's notice: each Seller's ADCQ, MAX ADCQ and WBSV."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--reissue", metavar="REASON", type=reason_argument, help="issue the latest again"
        )
        parser.add_argument(
            "--no-gas-delivered",
            action="store_true",
            help="with --reissue, once the month has begun: state that no gas was delivered on the notice",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        self.run(
            NOTICE, options, reissue=options["reissue"] or "", no_gas_delivered=options["no_gas_delivered"]
        )

    def show(self, figures: Summary, codes: dict[int, str]) -> None:
        for pool in figures["pools"]:
            self.stdout.write(
                f"{codes[pool['seller']]} {pool['option']}: ADCQ {pool['adcq']}, "
                f"MAX ADCQ {pool['max_adcq']}, WBSV {pool['wbsv']}"
            )
