"""Talking to the OpenID Connect provider, through Authlib. Import it only where one is configured."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from authlib.common.errors import AuthlibBaseError
from authlib.integrations.django_client import OAuth
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from joserfc.errors import JoseError
from requests import RequestException

from sellers.refusal import Problem, Refusal

log = logging.getLogger(__name__)

TIMEOUT_SECONDS = 10
FAILURES = (AuthlibBaseError, JoseError, RequestException, KeyError, TypeError, ValueError, RuntimeError)


def connect() -> Any:
    """A client that has read the provider's description of itself. Raises one of `FAILURES`."""
    oidc = settings.OIDC
    client = OAuth().register(
        "provider",
        client_id=oidc.client_id,
        client_secret=oidc.client_secret,
        server_metadata_url=f"{oidc.issuer}/.well-known/openid-configuration",
        client_kwargs={
            "scope": oidc.scopes,
            "code_challenge_method": "S256",
            "default_timeout": TIMEOUT_SECONDS,
        },
    )
    metadata = client.load_server_metadata()
    if str(metadata["issuer"]).rstrip("/") != oidc.issuer:
        raise ValueError(f"it calls itself {metadata['issuer']}")
    algorithms = metadata.get("id_token_signing_alg_values_supported", ())
    signed = [each for each in algorithms if each != "none"]
    metadata["id_token_signing_alg_values_supported"] = signed or ["RS256"]
    methods = metadata.get("token_endpoint_auth_methods_supported", ())
    if "client_secret_post" in methods and "client_secret_basic" not in methods:
        client.client_kwargs["token_endpoint_auth_method"] = "client_secret_post"
    return client


def send_there(request: HttpRequest, *, ask_again: bool) -> HttpResponse:
    """With `ask_again`, the provider does not take whoever is signed in there for granted."""
    back = request.build_absolute_uri(reverse("signin:callback"))
    with _explained():
        return connect().authorize_redirect(request, back, **({"prompt": "login"} if ask_again else {}))


def claims_of(request: HttpRequest) -> dict[str, Any]:
    """What the provider says of the person it sent back, with state, signature and nonce checked."""
    with _explained():
        client = connect()
        expected = {
            "iss": {"essential": True, "values": [client.server_metadata["issuer"]]},
            "aud": {"essential": True, "values": [settings.OIDC.client_id]},
        }
        token = client.authorize_access_token(request, claims_options=expected)
        claims = dict(token["userinfo"])  # Authlib's name for the ID token's claims
        if "userinfo_endpoint" not in client.server_metadata:
            return claims
        more = client.userinfo(token=token)  # some providers give the groups only here
        if more["sub"] != claims["sub"]:
            raise ValueError("its two answers are about different people")
        return {**more, **claims}


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except FAILURES as error:
        log.warning("Single sign-on failed: %r", error)
        if isinstance(error, RequestException):
            message = f"Citygate got no answer that it could use from {settings.OIDC.name}."
        else:
            message = f"The sign-in with {settings.OIDC.name} was cancelled, refused or out of date."
        remedy = "Try again. If it goes on, tell your administrator: the reason is in Citygate's log."
        raise Refusal(Problem("provider", message, remedy)) from None
