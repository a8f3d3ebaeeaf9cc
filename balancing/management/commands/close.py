from argparse import ArgumentParser
from typing import Any

from balancing.drafts.scope import CLOSE
from balancing.drafts.summaries import Summary
from balancing.management.running import RunCommand
from sellers.management.base import reason_argument


class Command(RunCommand):
    help = "Closes the month: posts what is due for it, and trues up earlier months."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--waive-price-gap",
            metavar="REASON",
            type=reason_argument,
            help="close although five or more days in a row have no price",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        self.run(CLOSE, options, waiver=options["waive_price_gap"] or "")

    def show(self, figures: Summary, codes: dict[int, str]) -> None:
        for line in figures["lines"]:
            self.stdout.write(
                f"{line['flow_month']} {codes[line['seller']]} {line['option_name']} {line['kind']}: "
                f"{line['dth']} Dth, {line['amount']} dollars"
            )
        for fee in figures["fees"]:
            true_up = " (true-up)" if fee["true_up"] else ""
            self.stdout.write(f"{fee['fee']}{true_up}: {fee['lines']} lines, {fee['amount']} dollars")
