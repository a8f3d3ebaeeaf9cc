"""Reads the services' settings from the environment. No message repeats one: it may hold a password."""

import os
import re
from collections.abc import Callable
from typing import Any, TypeVar
from urllib.parse import parse_qsl, quote, urlencode, urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

T = TypeVar("T")

_HOSTS = r"(?:\[[^\]@]*\]|[^:/?#@\[]|:\d+(?=[,/?]|$))*"
_AFTER_USER = rf"{_HOSTS}(?:/[^@?#]*)?(?:\?\w+=.*)?"  # the query may have an @ of its own
_WITHOUT_PASSWORD = re.compile(rf"[\w+.-]+://(?:[^:/?#]*@)?{_AFTER_USER}")
_WITH_PASSWORD = re.compile(rf"(?P<start>[\w+.-]+://[^:/?#]*:)(?P<password>.*?)(?P<end>@{_AFTER_USER})")


def database() -> dict[str, Any]:
    return _read("DATABASE_URL", _database, "postgres://USER:PASSWORD@HOST/NAME")


def mail() -> dict[str, Any]:
    return _read("EMAIL_URL", environ.Env.email_url_config, "smtp+tls://USER:PASSWORD@HOST:587")


def redis() -> str:
    """In a form that the broker, the result store and the cache all read alike."""
    return _read("REDIS_URL", _redis, "redis://HOST:6379/0, or rediss://:PASSWORD@HOST:6380/0 for TLS")


def number(name: str, default: int) -> int:
    return _read(name, int, f"a whole number, such as {default}") if os.environ.get(name) else default


def with_password_escaped(address: str) -> str:
    """A password may be written as it is, with /, ?, # or @ in it, or percent-encoded."""
    parts = None if _WITHOUT_PASSWORD.fullmatch(address) else _WITH_PASSWORD.fullmatch(address)
    return parts["start"] + quote(parts["password"], safe="%") + parts["end"] if parts else address


def _read(name: str, parse: Callable[[str], T], example: str) -> T:
    try:
        return parse(with_password_escaped(os.environ[name].strip()))
    except (ValueError, ImproperlyConfigured):
        raise ImproperlyConfigured(f"{name} cannot be read. Write it as {example}.") from None


def _database(address: str) -> dict[str, Any]:
    if urlsplit(address).scheme not in ("sqlite", *environ.Env.POSTGRES_FAMILY):
        raise ValueError
    return environ.Env.db_url_config(address)


def _redis(address: str) -> str:
    parts = urlsplit(address)
    if parts.scheme not in ("redis", "rediss") or parts.port == 0 or not re.fullmatch(r"/?\d*", parts.path):
        raise ValueError
    if parts.scheme == "redis":
        return address
    options = dict(parse_qsl(parts.query))
    # Celery's own messages advise CERT_REQUIRED, which redis-py does not take.
    level = options["ssl_cert_reqs"] = options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if level not in ("required", "optional", "none"):
        raise ValueError
    options.setdefault("ssl_check_hostname", "false" if level == "none" else "true")
    return parts._replace(query=urlencode(options, quote_via=quote)).geturl()
