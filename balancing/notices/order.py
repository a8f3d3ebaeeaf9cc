"""When a notice may be issued, issued again or withdrawn."""

from balancing import books
from balancing.drafts.scope import AlreadyDone, Request
from balancing.models import Close, Notice
from sellers.refusal import Problem


def standing(request: Request) -> Notice | None:
    return Notice.objects.standing().filter(month=request.month).first()


def check_not_issued(request: Request) -> None:
    notice = standing(request)
    if notice and not request.reissue:
        raise AlreadyDone(f"The notice for {request.month} is already issued.")
    if notice and request.replaces and notice.version > request.replaces:
        raise AlreadyDone(
            f"The notice for {request.month} is already issued again, as version {notice.version}."
        )


def problems(request: Request) -> list[Problem]:
    month, expected = request.month, books.next_notice_month()
    if request.reissue:
        return replacing_problems(request, "issued again")
    if expected is None or month == expected:
        return []
    message = f"Notices are issued in month order, and the next is for {expected}, not {month}."
    return [Problem("notice_order", message, f"Issue the notice for {expected}.", {"month": str(expected)})]


def replacing_problems(request: Request, done: str) -> list[Problem]:
    """Why the month's notice can no longer be `done`: issued again, or withdrawn."""
    month, last = request.month, books.last_notice()
    if last is None or standing(request) is None:
        return [Problem("not_issued", f"There is no notice for {month} to be {done}.", "Issue it first.")]
    blockers = []
    settled = "The close settles any difference from what customers burn."
    if last.month != month:
        message = f"Only the latest notice can be {done}, and that is for {last.month}."
        blockers.append(Problem("not_latest", message, settled))
    if Close.objects.filter(month=month).exists():
        blockers.append(Problem("closed", f"{month} is closed, so its notice stands.", settled))
    elif request.today >= month.start and not request.no_gas_delivered:
        remedy = "If no gas was delivered on it, a supervisor may state that (--no-gas-delivered)."
        blockers.append(Problem("month_begun", f"{month} has begun, so its notice stands.", remedy))
    return blockers
