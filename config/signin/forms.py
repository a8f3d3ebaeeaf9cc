"""The forms of signing in. Django's keep their fields and get our words."""

from typing import Any

from django import forms
from django.contrib.auth import forms as auth
from django.contrib.auth.models import User

from config.signin.lockout import limited_tries
from sellers.refusal import Problem, Refusal
from sellers.web.passwords import NewPasswordForm


class SignInForm(auth.AuthenticationForm):
    error_messages = {
        **auth.AuthenticationForm.error_messages,
        "invalid_login": "The username or password is wrong. Capitals matter in both.",
    }


class ChangePasswordForm(NewPasswordForm, auth.PasswordChangeForm):
    error_messages = {
        **auth.PasswordChangeForm.error_messages,
        "password_incorrect": "That is not your present password.",
    }


class ForgotForm(forms.Form):
    email = forms.EmailField(label="Email address", max_length=254)


class CodeForm(forms.Form):
    code = forms.CharField(
        max_length=40,
        help_text="The six digits in your authenticator app, or a recovery code.",
        widget=forms.TextInput({"autocomplete": "one-time-code", "autofocus": True}),
    )


class ConfirmForm(forms.Form):
    """Asks for the password again, so that a desk left signed in is not enough."""

    password = forms.CharField(
        label="Your password", strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"})
    )

    def __init__(self, user: User, *args: Any) -> None:
        super().__init__(*args)
        self.user = user
        if hasattr(user, "outside_identity"):
            del self.fields["password"]

    def clean_password(self) -> None:
        try:
            with limited_tries("password", self.user):
                if not self.user.check_password(self.cleaned_data["password"]):
                    raise Refusal(Problem("wrong_password", "That is not your password.", "Type it again."))
        except Refusal as refusal:
            raise forms.ValidationError([str(problem) for problem in refusal.problems]) from None


class SetUpForm(ConfirmForm):
    code = forms.CharField(
        label="The six digits that the app shows",
        max_length=40,
        widget=forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric"}),
    )
    field_order = ["code", "password"]
