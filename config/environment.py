"""Reads the services' settings from the environment. No message repeats one: it may hold a password."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from ipaddress import IPv4Network, IPv6Network, ip_network
from typing import Any, TypeVar
from urllib.parse import parse_qsl, quote, urlencode, urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

T = TypeVar("T")

_HOSTS = r"(?:\[[^\]@]*\]|[^:/?#@\[]|:\d+(?=[,/?]|$))*"
_AFTER_USER = rf"{_HOSTS}(?:/[^@?#]*)?(?:\?\w+=.*)?"  # the query may have an @ of its own
_WITHOUT_PASSWORD = re.compile(rf"[\w+.-]+://(?:[^:/?#]*@)?{_AFTER_USER}")
_WITH_PASSWORD = re.compile(rf"(?P<start>[\w+.-]+://[^:/?#]*:)(?P<password>.*?)(?P<end>@{_AFTER_USER})")


@dataclass(frozen=True)
class Oidc:
    """The single sign-on provider."""

    issuer: str
    client_id: str
    client_secret: str = field(repr=False)
    name: str
    scopes: str
    groups_claim: str
    groups: dict[str, list[str]]  # the provider's, by the role that they give
    has_second_factor: bool


def database() -> dict[str, Any]:
    return _read("DATABASE_URL", _database, "postgres://USER:PASSWORD@HOST/NAME")


def mail() -> dict[str, Any]:
    return _read("EMAIL_URL", environ.Env.email_url_config, "smtp+tls://USER:PASSWORD@HOST:587")


def redis() -> str:
    """The Redis address, in a form that the broker, the result store and the cache all read alike."""
    return _read("REDIS_URL", _redis, "redis://HOST:6379/0, or rediss://:PASSWORD@HOST:6380/0 for TLS")


def number(name: str, default: int) -> int:
    return _read(name, int, f"a whole number, such as {default}") if os.environ.get(name) else default


def switch(name: str) -> bool:
    """Off unless set. A misspelling is an error, lest it turn a safeguard off."""
    return _read(name, _switch, "on or off") if _given(name) else False


def trusted_proxies() -> list[IPv4Network | IPv6Network]:
    name = "CITYGATE_TRUSTED_PROXIES"
    example = "the proxies' own addresses or networks, such as 127.0.0.1,10.0.4.0/24"
    return _read(name, _networks, example) if _given(name) else []


def oidc() -> Oidc | None:
    needed = ("CITYGATE_OIDC_ISSUER", "CITYGATE_OIDC_CLIENT_ID", "CITYGATE_OIDC_CLIENT_SECRET")
    if not _given(needed[0]):
        return None
    issuer = _read(needed[0], _issuer, "https://HOST/PATH")
    if unset := [name for name in needed if not _given(name)]:
        raise ImproperlyConfigured(f"{needed[0]} is set, so set {' and '.join(unset)} too.")
    scopes = (_given("CITYGATE_OIDC_SCOPES") or "profile email").replace(",", " ").split()
    return Oidc(
        issuer=issuer,
        client_id=_given(needed[1]),
        client_secret=_given(needed[2]),
        name=_given("CITYGATE_OIDC_NAME") or "your company account",
        scopes=" ".join(dict.fromkeys(["openid", *scopes])),
        groups_claim=_given("CITYGATE_OIDC_GROUPS_CLAIM") or "groups",
        groups={
            "viewer": _listed(_given("CITYGATE_OIDC_VIEWERS")),
            "clerk": _listed(_given("CITYGATE_OIDC_CLERKS")),
            "supervisor": _listed(_given("CITYGATE_OIDC_SUPERVISORS")),
        },
        has_second_factor=switch("CITYGATE_OIDC_HAS_SECOND_FACTOR"),
    )


def with_password_escaped(address: str) -> str:
    """The address with its password percent-encoded.

    A password may be written as it is, with /, ?, # or @ in it, or percent-encoded.
    """
    parts = None if _WITHOUT_PASSWORD.fullmatch(address) else _WITH_PASSWORD.fullmatch(address)
    return parts["start"] + quote(parts["password"], safe="%") + parts["end"] if parts else address


def _read(name: str, parse: Callable[[str], T], example: str) -> T:
    try:
        return parse(with_password_escaped(os.environ[name].strip()))
    except (ValueError, ImproperlyConfigured):
        raise ImproperlyConfigured(f"{name} cannot be read. Write it as {example}.") from None


def _given(name: str) -> str:
    return os.environ.get(name, "").strip()


def _listed(text: str) -> list[str]:
    return [each.strip() for each in text.split(",") if each.strip()]


def _switch(word: str) -> bool:
    is_on = word.lower() in ("on", "true", "yes", "1")
    if not is_on and word.lower() not in ("off", "false", "no", "0"):
        raise ValueError
    return is_on


def _networks(text: str) -> list[IPv4Network | IPv6Network]:
    networks = [ip_network(each) for each in _listed(text)]
    if any(each.prefixlen == 0 for each in networks):  # every client would be believed
        raise ValueError
    return networks


def _issuer(address: str) -> str:
    parts = urlsplit(address)
    schemes = ("https", "http") if parts.hostname in ("localhost", "127.0.0.1", "::1") else ("https",)
    if parts.scheme not in schemes or not parts.hostname:
        raise ValueError
    return address.removesuffix("/.well-known/openid-configuration").rstrip("/")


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
