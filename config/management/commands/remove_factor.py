from argparse import ArgumentParser
from typing import Any

from django.contrib.auth.models import User
from django.core.management.base import CommandError

from config.signin import factors, lockout
from sellers.management.base import CitygateCommand, reason_argument


class Command(CitygateCommand):
    help = "Removes a user's lost second factor, on the record, when no supervisor can."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")
        parser.add_argument("reason", type=reason_argument)

    def handle(self, *args: Any, username: str, reason: str, **options: Any) -> None:
        user = User.objects.filter(username=username).first()
        if user is None:
            raise CommandError(f"No user is named {username}. Check the spelling and the capitals.")
        lockout.unlock(user)
        factors.remove(user, by=self.by, reason=reason)
        self.stdout.write(f"{username} has no second factor now.")
