"""Lets a caller follow the writing of a large file: a page to hand it over, a job to show progress."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")
ROWS_A_REPORT = 1000


@dataclass
class Written:
    """How far the work has got. `documents` is 0 unless it is a zip of them."""

    on_progress: Callable[["Written"], None]
    rows: int = 0
    documents: int = 0
    documents_done: int = 0


_written: ContextVar[Written | None] = ContextVar("written", default=None)


@contextmanager
def following(on_progress: Callable[[Written], None]) -> Iterator[None]:
    """Reports the progress of the block's writes. `on_progress` may raise, to stop the work."""
    token = _written.set(Written(on_progress))
    try:
        yield
    finally:
        _written.reset(token)


def rows(each: Iterable[T]) -> Iterator[T]:
    written = _written.get()
    for row in each:
        yield row
        if written:
            written.rows += 1
            if written.rows % ROWS_A_REPORT == 0:
                written.on_progress(written)


def documents(each: Sequence[T]) -> Iterator[T]:
    written = _written.get()
    for done, document in enumerate(each):
        if written:
            written.documents, written.documents_done = len(each), done
            written.on_progress(written)
        yield document
