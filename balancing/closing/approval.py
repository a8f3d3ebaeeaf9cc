"""A second person's approval. What was previewed is exactly what is posted, or nothing is."""

from dataclasses import replace

from django.db.models import QuerySet

from balancing import books
from balancing.drafts.draft import Draft
from balancing.drafts.scope import CLOSE, Request
from balancing.models import HeldClose, Utility
from sellers.models import Act
from sellers.month import Month
from sellers.refusal import Problem, Refusal


class FiguresChanged(Refusal):
    pass


class NotSecondPerson(Refusal):
    pass


class HeldForApproval(Refusal):
    def __init__(self, month: Month) -> None:
        message = f"The close of {month} is held for a second person's approval."
        super().__init__(
            Problem("held", message, "A supervisor approves it on its page.", {"month": str(month)})
        )


def held(month: Month) -> HeldClose | None:
    """The month's close, or the revision of it, that waits for approval."""
    return _requests(month).last()


def with_held_waiver(request: Request) -> Request:
    """Adds the held close's waiver to a request.

    A supervisor's waiver stays with a held close, whoever asks for it again.
    """
    waiting = None if request.waiver or request.approving else held(request.month)
    return replace(request, waiver=waiting.waiver) if waiting else request


def waived_by(request: Request) -> str:
    first = _requests(request.month).filter(waiver=request.waiver).first()
    return first.by if first else request.by


def _requests(month: Month) -> QuerySet[HeldClose]:
    return HeldClose.objects.filter(month=month, version=books.next_close_version(month)).order_by("id")


def check_unchanged(draft: Draft) -> None:
    request = draft.request
    seen = [request.digest] if request.digest or request.approving else []
    if request.approving and (waiting := held(draft.month)):
        seen.append(waiting.digest)  # two people sign, so both must have seen these figures
    if any(digest != draft.digest for digest in seen):
        message = f"Facts changed after the preview of the {request.kind}, and so did its figures."
        about = {"month": str(draft.month), "kind": request.kind}
        raise FiguresChanged(
            Problem("figures_changed", message, "Look at the new figures, then ask again.", about)
        )


def hold(draft: Draft) -> bool:
    """Holds a close that needs approval and does not have it. Says whether it did."""
    request = draft.request
    if request.kind != CLOSE or request.approving or not Utility.current().closes_need_approval:
        return False
    waiting = held(draft.month)
    asked = {
        "digest": draft.digest,
        "waiver": request.waiver,
        "reason": request.revise,
        "afresh_from": request.afresh_from,
    }
    if waiting is None or any(getattr(waiting, name) != value for name, value in asked.items()):
        version = books.next_close_version(draft.month)
        HeldClose.objects.create(month=draft.month, version=version, by=request.by, **asked)
        what = "a revision of the close" if request.revise else "the close"
        Act.objects.create(
            by=request.by, what=f"Asked for approval of {what} of {draft.month}", reason=request.revise
        )
    return True


def signatures(request: Request) -> tuple[str, str]:
    """Who asked for the close, and who approved it."""
    if not request.approving:
        return request.by, ""
    waiting = held(request.month)
    if waiting is None or waiting.by == request.by:
        message = "A close is approved by someone other than the person who asked for it."
        raise NotSecondPerson(Problem("second_person", message, "Ask another supervisor."))
    return waiting.by, request.by
