from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError

from balancing.reports import REPORTS, report
from sellers import exports
from sellers.management.base import CitygateCommand, month_argument


class Command(CitygateCommand):
    help = "Writes a report as CSV on standard output, or to a .csv or .xlsx file."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", metavar="NAME", help=", ".join(REPORTS))
        parser.add_argument("--month", type=month_argument, help="one month; for postings, the close month")
        parser.add_argument(
            "--from", dest="first", type=month_argument, metavar="MONTH", help="the first of a range"
        )
        parser.add_argument(
            "--to", dest="last", type=month_argument, metavar="MONTH", help="the last, included"
        )
        parser.add_argument("--seller", help="a Seller's code")
        parser.add_argument(
            "--batch", type=int, metavar="N", help="for postings: 1 is the close itself, 2 its first revision"
        )
        parser.add_argument("--output", type=Path, metavar="FILE")

    def handle(self, *args: Any, **options: Any) -> None:
        first, last, path = options["first"], options["last"], options["output"]
        sheet = report(
            options["name"],
            options["month"],
            options["seller"],
            first=first,
            last=last,
            batch=options["batch"],
        )
        if path is None:
            self.stdout.ending = ""
            exports.write_csv(sheet, self.stdout)
            return
        if path.suffix.lower() not in (".csv", ".xlsx"):
            raise CommandError(f"Cannot tell the format of {path}. End its name with .csv or .xlsx.")
        try:
            if path.suffix.lower() == ".csv":
                with path.open("w", encoding="utf-8", newline="") as text:
                    exports.write_csv(sheet, text)
            else:
                with path.open("wb") as binary:
                    exports.write_xlsx([sheet], binary)
        except OSError as error:
            raise CommandError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
