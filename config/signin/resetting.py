"""Mails a link for a forgotten password. A worker does it, so no page's speed tells who has an account."""

import logging
from contextlib import suppress
from typing import Any

from celery import shared_task
from django.contrib.auth.models import User
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.core.mail import send_mail
from django.core.signing import BadSignature, TimestampSigner
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode

from sellers.jobs import mailing

log = logging.getLogger(__name__)

LINK_SECONDS = 3600


class ResetTokens(PasswordResetTokenGenerator):
    """Django's, for an hour. Its own setting must stay at three days, for invitations."""

    key_salt = "citygate.reset"

    def make_token(self, user: Any) -> str:
        return self._signer().sign(super().make_token(user))

    def check_token(self, user: Any, token: str | None) -> bool:
        with suppress(BadSignature):
            inner = self._signer().unsign(token or "", LINK_SECONDS)
            return super().check_token(user, inner) and user.is_active
        return False

    def _signer(self) -> TimestampSigner:
        return TimestampSigner(salt=self.key_salt, sep=".")


@shared_task(name="citygate.mail_password_link")
def mail_password_link(address: str, site: str) -> None:
    for user in User.objects.filter(email__iexact=address, is_active=True, outside_identity=None):
        if not user.has_usable_password():
            continue
        keys = urlsafe_base64_encode(str(user.pk).encode()), ResetTokens().make_token(user)
        context = {"name": user.username, "link": site + reverse("signin:reset", args=keys)}
        body = render_to_string("registration/reset_mail.txt", context)
        try:
            send_mail("Choose a new Citygate password", body, None, [user.email])
        except (OSError, ValueError) as error:
            log.warning("Could not mail a password link to %s: %s", user.username, mailing.reason(error))
