"""A second person's approval. What was previewed is exactly what is posted, or nothing is."""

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
    return HeldClose.objects.filter(month=month).order_by("id").last()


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
    if waiting is None or (waiting.digest, waiting.waiver) != (draft.digest, request.waiver):
        HeldClose.objects.create(month=draft.month, digest=draft.digest, waiver=request.waiver, by=request.by)
        Act.objects.create(by=request.by, what=f"Asked for approval of the close of {draft.month}")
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
