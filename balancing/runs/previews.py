"""The readiness check and figures of a notice or close, for pages."""

from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any

from balancing.closing import cautions
from balancing.doubts.acceptances import Reviewed, review
from balancing.drafts.doubt import Doubt
from balancing.drafts.draft import Draft
from balancing.drafts.scope import CLOSE, NOTICE, AlreadyDone, Request
from balancing.drafts.summaries import Summary
from balancing.runs import steps
from balancing.runs.answers import cached_result
from balancing.runs.redetermining import redetermined_draft
from sellers.month import Month
from sellers.refusal import Problem, Refusal


@dataclass(frozen=True)
class Preview:
    problems: list[Problem]
    warnings: list[Problem]
    digest: str
    figures: Summary | None  # None while an input is missing
    doubts: list[Doubt] = field(default_factory=list)
    nothing_to_post: str = ""

    @cached_property
    def reviewed(self) -> list[Reviewed]:
        """The doubts with today's acceptances, which come with no change to the figures."""
        return review(self.doubts)

    @property
    def open_doubts(self) -> list[Doubt]:
        return [each.doubt for each in self.reviewed if not each.acceptance]

    @property
    def is_ready(self) -> bool:
        return not self.problems and not self.open_doubts


def preview(
    kind: str, month: Month, today: date, *, reissue: bool = False, waiver: str = ""
) -> Preview | None:
    """What a notice or close would post; None while a worker is still working it out."""
    reason = "preview" if reissue else ""
    request = Request(kind, month, today, reissue=reason, no_gas_delivered=reissue, waiver=waiver)
    return _preview(request)


def revision_preview(month: Month, today: date, afresh_from: Month | None = None) -> Preview | None:
    return _preview(Request(CLOSE, month, today, revise="preview", afresh_from=afresh_from))


def redetermined_preview(month: Month, today: date, account: str | None) -> Preview | None:
    """The latest notice as redetermining would issue it again."""
    request = Request(NOTICE, month, today, reissue="preview", no_gas_delivered=True)
    return cached_result(work_out_redetermined, request=request.as_json(), account=account)


def work_out(request: dict[str, Any]) -> Preview | None:
    try:
        return _of(steps.draft(Request.from_json(request)))
    except AlreadyDone:
        return None


def work_out_redetermined(request: dict[str, Any], account: str | None) -> Preview:
    try:
        with redetermined_draft(Request.from_json(request), account, dry_run=True) as draft:
            return _of(draft)
    except Refusal as refusal:
        return Preview(refusal.problems, [], "", None)


def _preview(request: Request) -> Preview | None:
    run_preview = cached_result(work_out, request=request.as_json())
    if run_preview is None or request.kind != CLOSE:
        return run_preview
    # Held rows come and go with no change to the facts, so they are counted afresh.
    others = [each for each in run_preview.warnings if each.code != "held_rows"]
    return replace(run_preview, warnings=others + cautions.held_rows())


def _of(draft: Draft) -> Preview:
    digest, figures = (draft.digest, draft.summary()) if draft.complete else ("", None)
    return Preview(draft.problems, draft.warnings, digest, figures, draft.doubts, draft.nothing_to_post())
