from argparse import ArgumentParser
from typing import Any

from django.core.management.base import CommandError

from balancing.drafts.scope import CLOSE
from balancing.drafts.summaries import Summary
from balancing.management.running import RunCommand
from sellers.management.base import month_argument, reason_argument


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
        parser.add_argument(
            "--revise",
            metavar="REASON",
            type=reason_argument,
            help="revise the latest close: post what is due on today's facts, less what was posted",
        )
        parser.add_argument(
            "--from",
            dest="afresh_from",
            metavar="MONTH",
            type=month_argument,
            help="with --revise: work out every month from this one afresh, trusting no stored detail",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        if options["afresh_from"] and not options["revise"]:
            raise CommandError("--from goes with --revise. Add --revise REASON, or leave --from out.")
        self.run(
            CLOSE,
            options,
            waiver=options["waive_price_gap"] or "",
            revise=options["revise"] or "",
            afresh_from=options["afresh_from"],
        )

    def show(self, figures: Summary, codes: dict[int, str]) -> None:
        for line in figures["lines"]:
            self.stdout.write(
                f"{line['flow_month']} {codes[line['seller']]} {line['option_name']} {line['kind']}: "
                f"{line['dth']} Dth, {line['amount']} dollars"
            )
            if line["reason"]:
                self.stdout.write(f"  {line['reason']}")
        for fee in figures["fees"]:
            true_up = " (true-up)" if fee["true_up"] else ""
            self.stdout.write(f"{fee['fee']}{true_up}: {fee['lines']} lines, {fee['amount']} dollars")
