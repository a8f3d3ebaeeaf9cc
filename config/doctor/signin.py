"""The proxy, the second factor and the single sign-on provider."""

from collections.abc import Iterator

from django.conf import settings
from django.urls import reverse

from config.doctor.findings import Finding, fix, ok, warn


def check() -> Iterator[Finding]:
    yield ok(
        f"A second factor is {'required of staff' if settings.SECOND_FACTOR_IS_REQUIRED else 'optional'}."
    )
    if settings.PUBLIC_HOSTS and not settings.TRUSTED_PROXIES:
        message = "No proxy is named, so behind one a stranger's wrong passwords lock a clerk out"
        yield warn(message, "Set CITYGATE_TRUSTED_PROXIES to its address.")
    if settings.OIDC:
        yield from _check_provider()


def _check_provider() -> Iterator[Finding]:
    from config.signin import provider

    if not any(settings.OIDC.groups.values()):
        remedy = "Set CITYGATE_OIDC_VIEWERS, CITYGATE_OIDC_CLERKS or CITYGATE_OIDC_SUPERVISORS."
        yield fix("No group has a role, so single sign-on admits nobody", remedy)
    try:
        provider.connect().fetch_jwk_set()
    except provider.FAILURES as error:
        remedy = "Check CITYGATE_OIDC_ISSUER, and set REQUESTS_CA_BUNDLE for a private authority."
        yield fix(f"The provider cannot be used: {error}", remedy)
    else:
        back = settings.SITE_URL + reverse("signin:callback")
        yield ok(f"The provider answers. It must allow {back}. Only a sign-in tries the client's secret.")
