"""What every `citygate` command shares."""

import argparse
import getpass
from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.utils import timezone

from sellers.db import schema
from sellers.month import Month
from sellers.parsing import typed
from sellers.parsing.errors import BadCell
from sellers.refusal import Refusal
from sellers.version import VERSION


class CitygateCommand(BaseCommand):
    """The base of Citygate's commands.

    A refusal exits 1 with every cause on standard error, and no traceback.
    """

    requires_system_checks: list[str] = []  # they import every page, which doubles a short command's time
    needs_database = True

    @property
    def by(self) -> str:
        return f"{getpass.getuser()} (command line)"

    def get_version(self) -> str:
        return f"Citygate {VERSION}"

    def execute(self, *args: Any, **options: Any) -> Any:
        if self.needs_database and (problem := schema.mismatch()):
            raise CommandError(str(problem))
        try:
            return super().execute(*args, **options)
        except Refusal as refusal:
            causes = "".join(f"\n- {problem}" for problem in refusal.problems)
            raise CommandError(f"Refused; nothing was stored.{causes}") from None


def month_argument(text: str) -> Month:
    try:
        return typed.month(text, timezone.localdate())
    except BadCell as error:
        raise argparse.ArgumentTypeError(typed.complaint(text, error)) from None


def reason_argument(text: str) -> str:
    if not text.strip():
        raise argparse.ArgumentTypeError("Give a reason: it is kept with the record.")
    return text.strip()
