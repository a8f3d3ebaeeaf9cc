"""Answers for pages that need a pass over every customer. Each is cached until the data changes."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from celery import shared_task
from django.core.cache import cache
from django.utils.module_loading import import_string

from balancing.models import Thresholds
from sellers.models import Act, Change, Customer
from sellers.version import VERSION

T = TypeVar("T")
WHILE_YOU_WAIT = 5_000  # customers; beyond this a worker does it and the page polls
KEPT_SECONDS = 24 * 3600
ASK_AGAIN_SECONDS = 300
MONEY_ONLY = ("balancing.payment", "balancing.security")  # no answer may depend on these


def cached_result(question: Callable[..., T], **arguments: Any) -> T | None:
    """Calls a slow function, or returns its cached result; None while a worker is still at it.

    `question` is a module's function, and its arguments JSON.
    """
    name = f"{question.__module__}.{question.__name__}"
    key = _key(name, arguments)
    with suppress(Exception):  # without the cache, a small installation still gets its answer
        if (result := cache.get(key)) is not None:
            return result
    if not Customer.objects.order_by()[WHILE_YOU_WAIT:].exists():  # not by id: PostgreSQL's have gaps
        return _keep(key, question(**arguments))
    with suppress(Exception):  # the page asks again, and the health check reports the broker
        if cache.add(f"{key}:asked", True, ASK_AGAIN_SECONDS):
            work_out.delay(name=name, arguments=arguments)
    return None


def once(key: tuple[object, ...], work: Callable[[], T]) -> T:
    """Works out, at once, something that depends only on frozen records, and caches it.

    The key names those records by their times as well as their ids, which a restored database uses again.
    """
    name = "frozen:" + hashlib.sha256(repr((VERSION, key)).encode()).hexdigest()
    with suppress(Exception):
        if (cached := cache.get(name)) is not None:
            return cached
    return _keep(name, work())


def books_state() -> object:
    """A key for `once`. It changes with whatever is next issued or posted."""
    return Act.objects.filter(on_books=True).values_list("id", "at").last()


@shared_task(name="citygate.answer")
def work_out(*, name: str, arguments: dict[str, Any]) -> None:
    key = _key(name, arguments)  # taken first: if the data moves on, this answer is never asked for
    if not cache.has_key(key):
        _keep(key, import_string(name)(**arguments))


def _keep(key: str, result: T) -> T:
    with suppress(Exception):
        cache.set(key, result, KEPT_SECONDS)
    return result


def _key(name: str, arguments: dict[str, Any]) -> str:
    # The version, since another release's answer may have other figures or another shape.
    # Times as well as numbers, which a restored database uses again.
    changes = Change.objects.exclude(fact__in=MONEY_ONLY)
    latest = [rows.values_list("id", "at").last() for rows in (changes, Act.objects.filter(on_books=True))]
    state = (VERSION, name, arguments, latest, Thresholds.objects.values_list().first())
    return "answer:" + hashlib.sha256(repr(state).encode()).hexdigest()


answer = cached_result  # released name
