"""A user's own second factor: setting it up, giving a code, and changing it."""

from base64 import b64encode
from textwrap import wrap
from typing import cast

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from config.signin import FACTOR_PASSED, NEW_SECRET, factors, forms, identities
from config.signin.middleware import step_due
from config.signin.views import next_page
from sellers.models import SecondFactor
from sellers.web.forms import refusals_on


def account(request: HttpRequest) -> HttpResponse:
    user = cast(User, request.user)
    factor = SecondFactor.objects.filter(user=user).first()
    form = forms.CodeForm(request.POST if request.method == "POST" else None)
    if factor and form.is_valid():
        with refusals_on(form):
            factors.check(factor, form.cleaned_data["code"])
            if "remove" not in request.POST:
                return _show(request, factors.renew_recovery_codes(factor), request.path)
            factors.remove(user, by=user.username)
            messages.success(request, "Your second factor is removed.")
            return redirect(request.path)
    context = {
        "title": "Your sign-in",
        "form": form,
        "factor": factor,
        "is_required": factors.is_required_of(user),
        "may_link": identities.may_link(user),
        "provider": settings.OIDC and settings.OIDC.name,
    }
    return render(request, "registration/account.html", context)


def code(request: HttpRequest) -> HttpResponse:
    if step_due(request) != "signin:code":
        return redirect(next_page(request))
    factor = SecondFactor.objects.get(user=cast(User, request.user))
    form = forms.CodeForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            if factors.check(factor, form.cleaned_data["code"]):
                left = len(factor.recovery_digests)
                words = f"That recovery code is used up. Left: {left}. Make new ones under Your sign-in."
                messages.warning(request, words)
            _let_in(request, factor)
            return redirect(next_page(request))
    return render(request, "registration/code.html", {"title": "Type your code", "form": form})


def set_up(request: HttpRequest) -> HttpResponse:
    user = cast(User, request.user)
    if SecondFactor.objects.filter(user=user).exists():
        return redirect("signin:account")
    secret = request.session.setdefault(NEW_SECRET, factors.new_secret())
    form = forms.SetUpForm(user, request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            factor, codes = factors.set_up(user, secret, form.cleaned_data["code"])
            del request.session[NEW_SECRET]
            _let_in(request, factor)
            return _show(request, codes, next_page(request))
    context = {
        "title": "Set up a second factor",
        "form": form,
        "key": " ".join(wrap(secret, 4)),
        "qr_code": b64encode(factors.qr_code(user, secret).encode()).decode(),
        "way_back": None if step_due(request) else reverse("signin:account"),
    }
    return render(request, "registration/set_up.html", context)


def _let_in(request: HttpRequest, factor: SecondFactor) -> None:
    request.session.cycle_key()
    request.session[FACTOR_PASSED] = factor.pk


def _show(request: HttpRequest, codes: list[str], then: str) -> HttpResponse:
    context = {"title": "Keep these recovery codes", "codes": codes, "then": then}
    return render(request, "registration/recovery_codes.html", context)
