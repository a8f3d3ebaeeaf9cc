"""Signing in with a password, changing it, and replacing a forgotten one."""

from typing import Any

from axes.utils import reset
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import views as auth
from django.contrib.messages.views import SuccessMessageMixin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy

from config.signin import forms, lockout, resetting
from sellers.models import Act
from sellers.refusal import Problem, Refusal
from sellers.web.forms import refusals_on
from sellers.web.passwords import NewPasswordForm

REQUESTS_PER_CLIENT, MAILS_PER_ADDRESS = 20, 3  # in the 15 minutes of a lockout


class SignIn(auth.LoginView):
    form_class = forms.SignInForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        provider = settings.OIDC and settings.OIDC.name
        return super().get_context_data(**kwargs) | {"title": "Sign in", "provider": provider}


class ChangePassword(SuccessMessageMixin, auth.PasswordChangeView):
    form_class = forms.ChangePasswordForm
    template_name = "form.html"
    title = "Change your password"
    success_url = reverse_lazy("overview")
    success_message = "Your password is changed."
    extra_context = {"button": "Change my password"}

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if hasattr(request.user, "outside_identity"):
            return redirect("signin:account")
        return super().get(request, *args, **kwargs)


class Reset(auth.PasswordResetConfirmView):
    form_class = NewPasswordForm
    template_name = "registration/reset.html"
    title = "Choose a new password"
    token_generator = resetting.ResetTokens()
    success_url = reverse_lazy("login")

    def form_valid(self, form: Any) -> HttpResponse:
        response = super().form_valid(form)
        reset(username=form.user.username)  # not wrong codes: a mailbox must buy no more guesses at those
        Act.objects.create(by=form.user.username, what="Chose a new password from a mailed link")
        messages.success(self.request, "Your password is changed. Sign in with it.")
        return response


def forgot(request: HttpRequest) -> HttpResponse:
    form = forms.ForgotForm(request.POST if request.method == "POST" else None)
    context = {"title": "Forgot your password?", "form": form, "has_mail": settings.MAIL_IS_SET_UP}
    if settings.MAIL_IS_SET_UP and form.is_valid():
        with refusals_on(form):
            _ask_for_link(request, form.cleaned_data["email"])
            context["sent_to"] = form.cleaned_data["email"]
    return render(request, "registration/forgot.html", context)


def _ask_for_link(request: HttpRequest, address: str) -> None:
    """Does the same whether or not the address is anyone's."""
    if lockout.is_over_limit("forgot", lockout.client_address(request), REQUESTS_PER_CLIENT):
        raise Refusal(Problem("too_many", "Too many links were asked for from here.", "Wait 15 minutes."))
    if not lockout.is_over_limit("mailed", address.lower(), MAILS_PER_ADDRESS):
        site = settings.SITE_URL or f"{request.scheme}://{request.get_host()}"
        with lockout.needing_cache():  # the broker is the same server
            resetting.mail_password_link.delay(address, site)
