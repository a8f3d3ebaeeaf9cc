from typing import Any

from django.core.management.base import CommandError, CommandParser

from balancing.files import skipped_prices
from sellers.management.base import CitygateCommand


class Command(CitygateCommand):
    help = "Loads the prices that earlier files skipped for a point that is now an index point."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--dry-run", action="store_true", help="say what would happen and store nothing")

    def handle(self, *args: Any, dry_run: bool, **given: Any) -> None:
        refused, files = [], 0
        for each, report in skipped_prices.read_again(by=self.by, dry_run=dry_run):
            files += 1
            if causes := report.causes():
                refused += [
                    f"{each.upload} was not read. Correct it and load it again.",
                    *(f"- {cause}" for cause in causes),
                ]
                continue
            lines = [f"{each.upload}, {'; '.join(each.points)}: {report.counts}."]
            lines += ["Dry run: nothing was stored."] if dry_run else []
            lines += [f"The next close trues up: {', '.join(report.trued_up)}"] if report.trued_up else []
            self.stdout.write("\n  ".join([*lines, *(f"Warning: {warning}" for warning in report.warnings)]))
        if refused:
            raise CommandError("\n".join(refused))
        if not files:
            self.stdout.write("No loaded file has skipped prices for an index point.")
