from typing import Any

from django.core.management.base import CommandError

from balancing.verify import verify
from sellers.management.base import CitygateCommand


class Command(CitygateCommand):
    help = "Recomputes the books, and names each difference from what is posted."

    def handle(self, *args: Any, **options: Any) -> None:
        verdict = verify()
        if verdict.differences:
            raise CommandError(
                "The books do not verify." + "".join(f"\n- {each}" for each in verdict.differences)
            )
        self.stdout.write(f"The books verify. Closed months recomputed: {len(verdict.closed)}.")
        if verdict.awaiting_true_up:
            months = ", ".join(map(str, verdict.awaiting_true_up))
            self.stdout.write(f"Facts have changed since the last close. The next one will true up {months}.")
