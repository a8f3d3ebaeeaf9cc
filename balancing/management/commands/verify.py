import argparse
import re
from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.utils import timezone

from balancing.unattended import nightly
from balancing.verify import verify
from sellers.jobs import alerts
from sellers.management.base import CitygateCommand


def seal_argument(text: str) -> str:
    digits = "".join(text.split()).lower()
    if not re.fullmatch("[0-9a-f]{16,64}", digits):
        raise argparse.ArgumentTypeError(
            "A seal is 64 characters, of 0-9 and a-f. Give all of it, or at least the first 16."
        )
    return digits


class Command(CitygateCommand):
    help = "Audits the books: checks the seals, recomputes every month, and names each difference."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--seal",
            type=seal_argument,
            action="append",
            default=[],
            help="a seal that was kept elsewhere, which the books must still hold; may be repeated",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        verdict = verify(options["seal"])
        if verdict.differences:
            differences = "".join(f"\n- {each}" for each in verdict.differences)
            advice = 'Before you act, read "When verify fails" in the manual (docs/audit.md).'
            raise CommandError(f"The books do not verify.{differences}\n{advice}")
        alerts.clear(nightly.ALERT)
        self.stdout.write(f"The books verify. Closed months recomputed: {len(verdict.closed)}.")
        if verdict.awaiting_true_up:
            months = ", ".join(map(str, verdict.awaiting_true_up))
            self.stdout.write(f"Facts have changed since the last close. The next one will true up {months}.")
        if verdict.billed_ccf:
            places = "; ".join(f"{ccf:,.0f} {where}" for where, ccf in verdict.billed_ccf.items())
            self.stdout.write(f"Ccf billed for those months: {places}.")
        for digest in options["seal"]:
            self.stdout.write(f"The seal {digest} is in the chain, and all that it covers is unaltered.")
        if seal := verdict.seal:
            at = timezone.localtime(seal.at)
            self.stdout.write(
                f"The latest seal is number {seal.number}, of {at:%Y-%m-%d %H:%M} ({seal.what}):"
            )
            self.stdout.write(seal.digest)
