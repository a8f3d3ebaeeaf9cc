"""What the `notice` and `close` commands share."""

from argparse import ArgumentParser
from typing import Any

from django.core.management.base import CommandError, OutputWrapper
from django.utils import timezone

from balancing.closing.approval import HeldForApproval
from balancing.doubts import acceptances
from balancing.drafts.draft import Draft
from balancing.drafts.scope import AlreadyDone, NotReady, Request
from balancing.drafts.summaries import Summary
from balancing.runs import steps
from sellers.management.base import CitygateCommand, month_argument


def add_no_gas_delivered(parser: ArgumentParser, goes_with: str) -> None:
    parser.add_argument(
        "--no-gas-delivered",
        action="store_true",
        help=f"with {goes_with}, once the month has begun: state that no gas was delivered on the notice",
    )


def print_cautions(draft: Draft, stdout: OutputWrapper) -> None:
    for warning in draft.warnings:
        stdout.write(f"Warning: {warning}")
    for each in acceptances.review(draft.doubts):
        accepted = f" (accepted by {each.acceptance.by})" if each.acceptance else ""
        stdout.write(f"Doubt{accepted}: {each.doubt}")


class RunCommand(CitygateCommand):
    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "month", type=month_argument, metavar="MONTH", help="as 2014-05, 5/2014 or 'May 2014'"
        )
        parser.add_argument("--dry-run", action="store_true", help="check and show it, and store nothing")
        parser.add_argument(
            "--strict",
            action="store_true",
            help="exit 1 and store nothing if there is a doubt that nobody has accepted",
        )

    def run(self, kind: str, options: dict[str, Any], **more: Any) -> None:
        request = Request(
            kind, options["month"], timezone.localdate(), self.by, strict=options.get("strict", False), **more
        )
        try:
            draft = steps.draft(request)
            print_cautions(draft, self.stdout)
            if not options["dry_run"]:
                self.stdout.write(steps.run(request, first=draft))
                return
        except AlreadyDone as done:
            self.stdout.write(str(done))
            return
        except HeldForApproval as held:
            raise CommandError(f"Not posted yet. {held}") from None
        if draft.problems:
            raise NotReady(draft.problems)
        if nothing := draft.nothing_to_post():
            self.stdout.write(nothing)
        self.show(draft.summary(), {pk: seller.code for pk, seller in draft.sellers.items()})
        if not nothing:
            acceptances.refuse_if_open(request, draft.doubts)
        self.stdout.write("This was a dry run: nothing was stored.")

    def show(self, figures: Summary, codes: dict[int, str]) -> None:
        raise NotImplementedError
