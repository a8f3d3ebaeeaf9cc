"""Redetermining from the latest notice's month, which issues that notice again. Both happen, or neither."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction

from balancing.drafts.draft import Draft
from balancing.drafts.scope import AlreadyDone, NotReady, Request
from balancing.notices import order
from balancing.notices.redetermine import redetermine
from balancing.runs import steps
from sellers.db.lock import writing


@contextmanager
def redetermined_draft(request: Request, account: str | None, *, dry_run: bool = False) -> Iterator[Draft]:
    """Redetermines, and yields the notice that follows from it. Raises AlreadyDone, or a Refusal.

    The request is for a reissue, and its reason serves both. A dry run is undone afterwards.
    """
    with writing():
        order.check_not_issued(request)
        if problems := order.problems(request):
            raise NotReady(problems)
        redetermine(request.reissue, by=request.by, account=account, from_month=request.month)
        yield steps.draft(request)
        if dry_run:
            transaction.set_rollback(True)


def redetermine_and_reissue(request: Request, account: str | None = None) -> str:
    try:
        with redetermined_draft(request, account) as draft:
            return post(draft, account)
    except AlreadyDone as done:
        return str(done)


def post(draft: Draft, account: str | None) -> str:
    what = f"the profile of {account}" if account else f"plan year {draft.month.plan_year}"
    return f"Recalculated {what} from {draft.month}. {steps.post(draft)}"
