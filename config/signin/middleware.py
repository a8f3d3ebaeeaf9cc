"""Holds a session at the second factor. It looks at every request, so no way of signing in can skip it."""

from contextlib import suppress
from urllib.parse import urlencode

from django.conf import settings
from django.contrib.auth.models import AnonymousUser, User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import Resolver404, resolve, reverse
from django.utils.deprecation import MiddlewareMixin

from config.signin import FACTOR_PASSED, FROM_PROVIDER, factors
from sellers.models import SecondFactor

# What someone who has not signed in at all may open
OPEN = {"login", "logout", "welcome", "signin:forgot", "signin:reset", "signin:provider", "signin:callback"}


class SecondFactorMiddleware(MiddlewareMixin):
    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        if not (step := step_due(request)):
            return None
        with suppress(Resolver404):
            match = resolve(request.path_info)
            if match.view_name in {step, *OPEN}:
                return None
            if match.namespace == "api":  # which answers 401 itself, unless there is a token too
                request.user = AnonymousUser()
                return None
        return redirect(f"{reverse(step)}?{urlencode({'next': request.get_full_path()})}")


def step_due(request: HttpRequest) -> str | None:
    """The name of the page that this session must get past, if any."""
    if not request.user.is_authenticated:
        return None
    user: User = request.user
    factor_id = SecondFactor.objects.filter(user=user).values_list("pk", flat=True).first()
    if factor_id is not None:
        return None if request.session.get(FACTOR_PASSED) == factor_id else "signin:code"
    if request.session.get(FROM_PROVIDER) and settings.OIDC and settings.OIDC.has_second_factor:
        return None
    return "signin:set-up" if factors.is_required_of(user) else None
