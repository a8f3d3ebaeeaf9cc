"""The readiness check and figures of a notice or close, for pages."""

from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any

from balancing.closing import cautions
from balancing.doubts.acceptances import Reviewed, review
from balancing.drafts.doubt import Doubt
from balancing.drafts.scope import CLOSE, AlreadyDone, Request
from balancing.drafts.summaries import Summary
from balancing.runs import steps
from balancing.runs.answers import answer
from sellers.month import Month
from sellers.refusal import Problem


@dataclass(frozen=True)
class Preview:
    problems: list[Problem]
    warnings: list[Problem]
    digest: str
    figures: Summary | None  # None while an input is missing
    doubts: list[Doubt] = field(default_factory=list)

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
    """None while a worker is still working it out."""
    reason = "preview" if reissue else ""
    request = Request(kind, month, today, reissue=reason, no_gas_delivered=reissue, waiver=waiver)
    found = answer(work_out, request=request.as_json())
    if found is None or kind != CLOSE:
        return found
    # Held rows come and go with no change to the facts, so they are counted afresh.
    others = [each for each in found.warnings if each.code != "held_rows"]
    return replace(found, warnings=others + cautions.held_rows())


def work_out(request: dict[str, Any]) -> Preview | None:
    try:
        draft = steps.draft(Request.from_json(request))
    except AlreadyDone:
        return None
    digest, figures = (draft.digest, draft.summary()) if draft.complete else ("", None)
    return Preview(draft.problems, draft.warnings, digest, figures, draft.doubts)
