"""The readiness check and figures of a notice or close, for pages. They are cached until the data changes."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

from celery import shared_task
from django.core.cache import cache
from django.db.models import Max

from balancing.runs import steps
from balancing.runs.scope import AlreadyDone, Request
from sellers.models import Act, Change, Customer
from sellers.month import Month
from sellers.refusal import Problem

WHILE_YOU_WAIT = 5_000  # customers; beyond this a worker does it and the page polls
KEPT_SECONDS = 24 * 3600
ASK_AGAIN_SECONDS = 300


@dataclass(frozen=True)
class Preview:
    problems: list[Problem]
    warnings: list[Problem]
    digest: str
    figures: dict[str, Any] | None  # None while an input is missing


def preview(kind: str, month: Month, today: date, *, reissue: bool = False) -> Preview | None:
    """None while a worker is still working it out."""
    request = Request(kind, month, today, reissue="preview" if reissue else "", no_gas_delivered=reissue)
    key = _key(request)
    with suppress(Exception):  # without the cache, a small installation still gets its answer
        if found := cache.get(key):
            return found
    if Customer.objects.aggregate(last=Max("id", default=0))["last"] <= WHILE_YOU_WAIT:
        return _work_out(request)
    with suppress(Exception):  # the page asks again, and the health check reports the broker
        if cache.add(f"{key}:asked", True, ASK_AGAIN_SECONDS):
            work_out_preview.delay(request=request.as_json())
    return None


@shared_task(name="citygate.preview")
def work_out_preview(*, request: dict[str, Any]) -> None:
    asked = Request.from_json(request)
    if cache.get(_key(asked)) is None:
        _work_out(asked)


def _work_out(request: Request) -> Preview | None:
    key = _key(request)  # taken first: if the data moves on, this answer is never asked for
    try:
        draft = steps.draft(request)
    except AlreadyDone:
        return None
    digest, figures = (draft.digest, draft.summary()) if draft.complete else ("", None)
    found = Preview(draft.problems, draft.warnings, digest, figures)
    with suppress(Exception):
        cache.set(key, found, KEPT_SECONDS)
    return found


def _key(request: Request) -> str:
    # Times as well as numbers, which a restored database uses again.
    latest = [
        rows.values_list("id", "at").last() for rows in (Change.objects, Act.objects.filter(on_books=True))
    ]
    return "preview:" + hashlib.sha256(repr((request, latest)).encode()).hexdigest()
