"""Locks that die with their holder, so a job whose lock is free has nobody working on it.

On PostgreSQL the lock belongs to the connection that does the work: losing one loses the other.
"""

import fcntl
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress

from django.conf import settings
from django.db import Error, connection

WHOLE = -1


def claim(job_id: int, part: int = WHOLE) -> AbstractContextManager[bool]:
    """Says whether the lock was got. It never waits."""
    return (_advisory_lock if connection.vendor == "postgresql" else _file_lock)(job_id, part)


def forget(job_id: int) -> None:
    """Deletes a job's lock files. Call it only for a job that has ended."""
    for file in (settings.HOME / "locks").glob(f"{job_id}-*"):
        file.unlink(missing_ok=True)


@contextmanager
def _advisory_lock(job_id: int, part: int) -> Iterator[bool]:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(%s::int, %s::int)", [job_id, part])
        [got] = cursor.fetchone()
    try:
        yield got
    finally:
        if got:
            with suppress(Error), connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(%s::int, %s::int)", [job_id, part])


@contextmanager
def _file_lock(job_id: int, part: int) -> Iterator[bool]:
    folder = settings.HOME / "locks"
    folder.mkdir(exist_ok=True)
    with (folder / f"{job_id}-{part}").open("w") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            got = True
        except BlockingIOError:
            got = False
        yield got
