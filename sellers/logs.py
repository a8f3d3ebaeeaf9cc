"""Puts the running job's number on every line logged meanwhile."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_job: ContextVar[str] = ContextVar("job", default="")


@contextmanager
def naming(job_id: int) -> Iterator[None]:
    token = _job.set(f" [job {job_id}]")
    try:
        yield
    finally:
        _job.reset(token)


def add_job(record: logging.LogRecord) -> bool:
    record.job = _job.get()
    return True
