"""How far a job has got. Kept in the cache, which others can read while the job's transaction is open."""

from contextlib import suppress
from dataclasses import dataclass

from django.core.cache import cache

from sellers.models import Job

KEPT_SECONDS = 24 * 3600


@dataclass(frozen=True)
class Progress:
    step: str = ""
    percent: int | None = None


def report(job: Job, step: str, done: int = 0, total: int = 0) -> None:
    """Records how far a job has got. Without a total, the bar shows only that work is going on."""
    with suppress(Exception):  # losing the cache must not fail the work
        cache.set(_key(job), Progress(step, min(100, 100 * done // total) if total else None), KEPT_SECONDS)


def progress_of(job: Job) -> Progress:
    with suppress(Exception):
        return cache.get(_key(job), Progress())
    return Progress()


def _key(job: Job) -> str:
    return f"job:{job.pk}:{job.created_at.timestamp()}"
