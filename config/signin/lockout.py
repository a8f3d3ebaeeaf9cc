"""Who is trying, how often they have been wrong, and unlocking them."""

from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import sha256
from ipaddress import IPv4Address, IPv6Address, ip_address
from typing import Any

from axes.handlers.cache import AxesCacheHandler
from axes.helpers import get_client_username
from axes.utils import reset
from django.conf import settings
from django.contrib.auth.models import User
from django.core.cache import cache
from django.http import HttpRequest

from sellers.refusal import Problem, Refusal


def client_address(request: HttpRequest) -> str | None:
    """The nearest address that is not a trusted proxy's. What lies beyond it is the client's to forge."""
    address = _parsed(request.META.get("REMOTE_ADDR", ""))
    for hop in reversed(request.headers.get("X-Forwarded-For", "").split(",")):
        trusted = address and any(address in network for network in settings.TRUSTED_PROXIES)
        if not (trusted and (before := _parsed(hop))):
            break
        address = before
    return str(address) if address else None


def _parsed(hop: str) -> IPv4Address | IPv6Address | None:
    host = hop.strip()
    if host.startswith("["):  # some proxies add the port
        host = host[1:].partition("]")[0]
    elif host.count(":") == 1:
        host = host.partition(":")[0]
    try:
        address = ip_address(host.partition("%")[0])
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


class CacheHandler(AxesCacheHandler):
    """Axes's handler, able to unlock a name everywhere. Its own keys are digests of name and address."""

    def user_login_failed(self, sender: Any, credentials: Any, request: Any = None, **signal: Any) -> None:
        super().user_login_failed(sender, credentials, request, **signal)
        if request is not None:
            key = cache_key("addresses", get_client_username(request, credentials))
            cache.set(key, cache.get(key, set()) | {request.axes_ip_address}, _lock_seconds())

    def reset_attempts(self, *, ip_address: Any = None, username: Any = None, **options: Any) -> int:
        reset_one = super().reset_attempts
        addresses = cache.get(cache_key("addresses", username), ()) if username else ()
        return sum(
            reset_one(ip_address=each, username=username, **options)
            for each in ([ip_address] if ip_address or not addresses else addresses)
        )


def unlock(user: User) -> None:
    """Forgets wrong passwords, from every address, and wrong codes."""
    reset(username=user.username)
    with needing_cache():
        cache.delete_many([cache_key(kind, user.pk) for kind in ("code", "password")])


@contextmanager
def limited_tries(kind: str, user: User) -> Iterator[None]:
    """Limits the guesses of someone who is past the password, wherever they are. A wrong one must raise."""
    if is_over_limit(kind, user.pk, settings.AXES_FAILURE_LIMIT):
        message = f"The {kind} was wrong too many times."
        raise Refusal(Problem("locked", message, "Wait 15 minutes, or ask a supervisor to unlock you."))
    yield
    with needing_cache():
        cache.delete(cache_key(kind, user.pk))


def is_over_limit(kind: str, who: object, limit: int) -> bool:
    """Counts a try before it is judged, so that many at once cannot slip past."""
    key = cache_key(kind, who)
    with needing_cache():
        return not cache.add(key, 1, _lock_seconds()) and cache.incr(key) > limit


@contextmanager
def needing_cache() -> Iterator[None]:
    """Refuses while tries cannot be counted."""
    try:
        yield
    except Exception as error:  # each cache has errors of its own
        remedy = "Try again in a minute. If it goes on, ask your administrator to run `citygate doctor`."
        raise Refusal(Problem("no_cache", "A service that this needs is not answering.", remedy)) from error


def cache_key(kind: str, who: object) -> str:
    return f"signin:{kind}:{sha256(str(who).encode(errors='replace')).hexdigest()}"


def _lock_seconds() -> int:
    return int(settings.AXES_COOLOFF_TIME.total_seconds())
