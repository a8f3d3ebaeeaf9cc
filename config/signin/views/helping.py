"""What a supervisor does for someone who cannot sign in. Each needs a reason, and goes on the record."""

from collections.abc import Callable

from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from config.signin import factors, identities, lockout
from sellers.models import Act
from sellers.web.forms import ReasonForm, refusals_on


def unlock(request: HttpRequest, pk: int) -> HttpResponse:
    lead = "This forgets their wrong passwords and codes. Their password and second factor stay as they are."
    return _with_reason(request, pk, _unlock, "Unlock {}", lead, "{} is unlocked.")


def remove_factor(request: HttpRequest, pk: int) -> HttpResponse:
    lead = (
        "Their app and recovery codes will stop working, and whoever has their password can set up new ones. "
        "First make sure who is asking: in person, or by calling a number that you already have."
    )
    done = "{} has no second factor now."
    return _with_reason(request, pk, _remove_factor, "Remove the second factor of {}", lead, done)


def unlink(request: HttpRequest, pk: int) -> HttpResponse:
    lead = "They keep their name and role, and cannot sign in until you set a password for them."
    done = "{} is off single sign-on. Set a password for them."
    return _with_reason(request, pk, identities.unlink, "Take {} off single sign-on", lead, done)


def _unlock(user: User, *, by: str, reason: str) -> None:
    lockout.unlock(user)
    Act.objects.create(by=by, what=f"Unlocked {user.username}", reason=reason)


def _remove_factor(user: User, *, by: str, reason: str) -> None:
    lockout.unlock(user)
    factors.remove(user, by=by, reason=reason)


def _with_reason(
    request: HttpRequest, pk: int, operation: Callable[..., None], title: str, lead: str, done: str
) -> HttpResponse:
    users = User.objects.all() if request.user.is_superuser else User.objects.filter(is_superuser=False)
    user = get_object_or_404(users, pk=pk)
    if user == request.user:
        raise PermissionDenied("Nobody does this to their own account.")
    if hasattr(user, "seller_user"):
        back = reverse("seller-access", args=[user.seller_user.seller_id])
    else:
        back = reverse("admin:auth_user_change", args=[pk])
    form = ReasonForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            operation(user, by=request.user.get_username(), reason=form.cleaned_data["reason"])
            messages.success(request, done.format(user.username))
            return redirect(back)
    title = title.format(user.username)
    context = {"title": title, "button": title, "lead": lead, "form": form, "crumbs": [(user.username, back)]}
    return render(request, "form.html", context)
