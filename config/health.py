"""/healthz. It needs no sign-in, so it says which part is down and leaves the reason to the log."""

import logging
import os
from collections.abc import Callable
from functools import partial

from django.conf import settings
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from config.celery import app
from config.services import heartbeat
from sellers.models import Job

log = logging.getLogger(__name__)


@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    checks: dict[str, Callable[[], bool]] = {
        "database": _database,
        "broker": broker_answers,
        "worker": partial(heartbeat.is_alive, "worker"),
        "beat": partial(heartbeat.is_alive, "beat"),
    }
    statuses = {name: "ok" if _passes(name, check) else "down" for name, check in checks.items()}
    return JsonResponse(statuses, status=503 if "down" in statuses.values() else 200)


def _passes(name: str, check: Callable[[], bool]) -> bool:
    try:
        return check()
    except Exception as error:
        log.warning("The %s check failed: %s", name, error)
        return False


def _database() -> bool:
    Job.objects.exists()
    return True


def broker_answers() -> bool:
    if not settings.REDIS_URL:
        return os.access(settings.HOME / "queue", os.W_OK)
    with app.connection_for_write() as broker:
        return bool(broker.ensure_connection(max_retries=0).default_channel.client.ping())
