"""Signs of life from the workers and beat, left in the cache for /healthz."""

from contextlib import suppress

from django.core.cache import cache

EVERY_SECONDS = 5
# Beat is given longer because on SQLite it waits while a large file loads.
SILENT_SECONDS = {"worker": 30, "beat": 120}


def record(service: str) -> None:
    with suppress(Exception):  # /healthz reports a lost cache itself
        cache.set(f"pulse:{service}", True, SILENT_SECONDS[service])


def is_alive(service: str) -> bool:
    return bool(cache.get(f"pulse:{service}"))
