"""Choosing a password, in the same words for an invitation, a reset and a change."""

from typing import Any

from django.contrib.auth import forms as auth

PASSWORD_HELP = "At least 12 characters. Not a common password, and not like your name."


class NewPasswordForm(auth.SetPasswordForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["new_password1"].help_text = PASSWORD_HELP
        self.fields["new_password2"].label, self.fields["new_password2"].help_text = "New password again", ""
