"""Inviting and removing Sellers' users, and making and revoking API tokens."""

from typing import Any, cast

from axes.utils import reset
from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.models import User
from django.contrib.auth.tokens import default_token_generator
from django.contrib.auth.views import PasswordResetConfirmView
from django.core.mail import send_mail
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse, reverse_lazy
from django.utils.http import urlsafe_base64_encode
from django.views.decorators.cache import never_cache

from balancing.models import ApiToken
from balancing.pages.audience import portal_seller
from balancing.pages.sellers import seller_frame
from balancing.portal import access
from sellers.models import Seller
from sellers.web.forms import refusals_on
from sellers.web.passwords import NewPasswordForm


class InviteForm(forms.Form):
    email = forms.EmailField(
        label="Email address",
        max_length=150,
        help_text="Inviting someone again gives them a new link, and ends their old password.",
    )


class TokenForm(forms.Form):
    name = forms.CharField(label="What the token is for", max_length=100)


class Welcome(PasswordResetConfirmView):
    form_class = NewPasswordForm
    template_name = "portal/welcome.html"
    success_url = reverse_lazy("login")
    title = "Choose a password"

    def form_valid(self, form: Any) -> HttpResponse:
        reset(username=form.user.username)  # a new invitation is how a Seller's user is unlocked
        return super().form_valid(form)


@never_cache
def seller_access(request: HttpRequest, pk: int) -> HttpResponseBase:
    context = seller_frame(request, pk)
    seller, by = context["seller"], request.user.get_username()
    if "remove" in request.POST:
        access.remove(get_object_or_404(seller.users, pk=_chosen(request, "remove")), by=by)
        return redirect(request.path)
    form = InviteForm(request.POST if "invite" in request.POST else None)
    if form.is_valid():
        with refusals_on(form):
            context["invitation"] = _invitation(
                request, access.invite(seller, form.cleaned_data["email"], by=by)
            )
            form = InviteForm()
    context |= {
        "invite_form": form,
        "users": seller.users.select_related("user__second_factor").order_by("user__username"),
    }
    return _with_tokens(request, seller, "portal/access.html", context)


@never_cache
def tokens(request: HttpRequest) -> HttpResponseBase:
    seller = portal_seller(request)
    return _with_tokens(
        request, seller, "portal/tokens.html", {"title": "API tokens" if seller else "Staff API tokens"}
    )


def _with_tokens(
    request: HttpRequest, seller: Seller | None, template: str, context: dict[str, Any]
) -> HttpResponseBase:
    own = ApiToken.objects.filter(seller=seller).select_related("owner").order_by("-id")
    if "revoke" in request.POST:
        access.revoke_token(
            get_object_or_404(own, pk=_chosen(request, "revoke")), by=request.user.get_username()
        )
        return redirect(request.path)
    form = TokenForm(request.POST if "token" in request.POST else None)
    if form.is_valid():
        context["secret"] = access.issue_token(form.cleaned_data["name"], cast(User, request.user), seller)
        form = TokenForm()
    return render(request, template, {**context, "token_form": form, "tokens": own})


def _chosen(request: HttpRequest, button: str) -> int:
    value = request.POST[button]
    return int(value) if value.isascii() and value.isdigit() and len(value) < 18 else 0


def _invitation(request: HttpRequest, user: User) -> str:
    keys = urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)
    link = request.build_absolute_uri(reverse("welcome", args=keys))
    if settings.MAIL_IS_SET_UP:
        body = (
            f"You can now see your notices and statements. Choose a password within three days:\n\n{link}\n"
        )
        try:
            send_mail("Your Citygate sign-in", body, None, [user.email])
        except OSError as error:
            messages.warning(
                request, f"The invitation could not be mailed ({error}). Pass the link on yourself."
            )
        else:
            messages.success(request, f"The invitation was mailed to {user.email}.")
    return link
