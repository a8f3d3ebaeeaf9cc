"""The steps of a notice or a close."""

from collections.abc import Callable
from functools import partial

from balancing import books
from balancing.closing import approval
from balancing.closing import months as closing_months
from balancing.closing.draft import CloseDraft
from balancing.closing.rebills import reusable_months, tally_with_rebills
from balancing.doubts import acceptances
from balancing.doubts.checks import run_checks
from balancing.drafts.batch_result import BatchResult
from balancing.drafts.draft import Draft
from balancing.drafts.scope import CLOSE, NOTICE, AlreadyDone, NotReady, Request, Scope, Stale
from balancing.notices import order
from balancing.notices.draft import NoticeDraft
from balancing.notices.tally import tally_notice
from balancing.seals import sealing
from sellers import facts
from sellers.planning.batch import Batch, map_in_threads, ranges
from sellers.refusal import Problem, Refusal

ATTEMPTS = 5
BUSY = Problem("busy", "The books kept changing while this was worked out.", "Try again.")
Progress = Callable[[int, int], None]


def prepare(request: Request) -> Scope:
    """Fixes the facts, months and batches that a run works on.

    Raises AlreadyDone if there is nothing to do.
    """
    last_act = books.last_act()  # read first, so that any later write makes the run stale
    as_of = facts.latest_change()
    if request.kind == NOTICE:
        order.check_not_issued(request)
        months = [request.month]
    elif request.revise:
        months = closing_months.to_revise(request, as_of)
    else:
        months = closing_months.to_work_out(request.month, as_of)
    if request.kind == CLOSE:
        request = approval.with_held_waiver(request)
    reusable = [] if request.afresh_from else reusable_months(months[:-1])
    return Scope(request, as_of, last_act, months, ranges(), reusable)


def tally(scope: Scope, number: int) -> BatchResult:
    batch = Batch(scope.as_of, *scope.batches[number], overlay=scope.overlay)
    batch.tariff = scope.tariff  # read once for all the batches of this process
    if scope.request.kind == NOTICE:
        return tally_notice(batch, scope.request.month, for_doubts=True)
    return tally_with_rebills(batch, scope.months, scope.reusable)


def assemble(scope: Scope, parts: list[BatchResult]) -> Draft:
    """The parts come in the order of their batches."""
    assembled = NoticeDraft(scope, parts) if scope.request.kind == NOTICE else CloseDraft(scope, parts)
    assembled.run_checks = run_checks
    return assembled


def post(draft: Draft) -> str:
    if draft.scope.overlay:
        raise ValueError("A what-if cannot be posted.")
    doubts = [] if draft.problems else draft.doubts  # found before the lock is taken, and judged under it
    with sealing():
        if books.last_act() != draft.scope.books:
            raise Stale
        if draft.problems:
            raise NotReady(draft.problems)
        if nothing := draft.nothing_to_post():
            return nothing
        approval.check_unchanged(draft)
        acceptances.refuse_if_open(draft.request, doubts)
        if not approval.hold(draft):
            done = draft.store()
            acceptances.record_posted(draft.request, doubts)
            return done
    raise approval.HeldForApproval(draft.month)


def draft(request: Request, progress: Progress | None = None) -> Draft:
    scope = prepare(request)
    parts = []
    for part in map_in_threads(partial(tally, scope), len(scope.batches)):
        parts.append(part)
        if progress:
            progress(len(parts), len(scope.batches))
    return assemble(scope, parts)


def run(request: Request, progress: Progress | None = None, first: Draft | None = None) -> str:
    """Does the whole of it, or finishes the `first` draft, and says what was done. Raises a Refusal."""
    for _ in range(ATTEMPTS):
        try:
            return post(first or draft(request, progress))
        except AlreadyDone as done:
            return str(done)
        except Stale:
            first = None
    raise Refusal(BUSY)
