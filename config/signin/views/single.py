"""Single sign-on: out to the provider and back, and linking an account that has a password."""

from typing import cast

from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.models import User
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from config.signin import FROM_PROVIDER, LINKING, forms, identities
from config.signin.views import next_page
from sellers.refusal import Refusal

BACKEND = "django.contrib.auth.backends.ModelBackend"
GOING_TO = "signin.going_to"


def start(request: HttpRequest) -> HttpResponse:
    """A link and not a form, because the pages' security policy stops a form from leaving this host."""
    if not settings.OIDC:
        raise Http404
    from config.signin import provider

    if "link" not in request.GET:
        request.session.pop(LINKING, None)
    request.session[GOING_TO] = next_page(request)
    try:
        return provider.send_there(request, ask_again=LINKING in request.session)
    except Refusal as refusal:
        return _refused(request, refusal)


def callback(request: HttpRequest) -> HttpResponse:
    if not settings.OIDC:
        raise Http404
    from config.signin import provider

    is_linking = request.session.pop(LINKING, False) and request.user.is_authenticated
    going_to = request.session.pop(GOING_TO, reverse("overview"))
    try:
        claims = provider.claims_of(request)
        if is_linking:
            identities.link(cast(User, request.user), claims)
        auth.login(request, identities.admit(claims), BACKEND)
    except Refusal as refusal:
        return _refused(request, refusal)
    request.session[FROM_PROVIDER] = True
    if is_linking:
        messages.success(request, f"From now on, sign in with {settings.OIDC.name}.")
    return redirect(going_to)


def link(request: HttpRequest) -> HttpResponse:
    user = cast(User, request.user)
    if not identities.may_link(user):
        return redirect("signin:account")
    form = forms.ConfirmForm(user, request.POST if request.method == "POST" else None)
    if is_confirmed := form.is_valid():
        request.session[LINKING] = True
    context = {
        "title": f"Link your account to {settings.OIDC.name}",
        "provider": settings.OIDC.name,
        "form": form,
        "is_confirmed": is_confirmed,
    }
    return render(request, "registration/link.html", context)


def _refused(request: HttpRequest, refusal: Refusal) -> HttpResponse:
    context = {"title": "Single sign-on did not work", "problems": refusal.problems}
    return render(request, "registration/refused.html", context, status=403)
