"""The office's own people. Sellers' users are managed from each Seller's page."""

from typing import Any

from django import forms
from django.apps import apps
from django.contrib import admin, messages
from django.contrib.auth.admin import UserAdmin as DjangoUserAdmin
from django.contrib.auth.models import Group, User
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils.safestring import mark_safe
from django_celery_beat import admin as beat_screens  # noqa: F401 (so that they can be taken away)
from unfold.forms import AdminPasswordChangeForm, UserCreationForm
from unfold.widgets import UnfoldAdminCheckboxSelectMultipleWidget

from config.signin import lockout
from sellers.models import Act
from sellers.refusal import Refusal
from sellers.web.admin_messages import PlainMessages
from sellers.web.passwords import PASSWORD_HELP

# Beat's own tables hold only how often it asks what is due. People edit the Schedule.
beat = [
    model
    for model in apps.get_app_config("django_celery_beat").get_models()
    if admin.site.is_registered(model)
]
admin.site.unregister([User, Group, *beat])

HELP = {
    "username": "The books name them by it, so it cannot be changed. No spaces.",
    "email": "For a forgotten password, and for a supervisor's alerts.",
    "is_active": "Turn this off when they leave. It ends their sessions and tokens.",
}


class PlainPasswords(forms.Form):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["password1"].help_text = PASSWORD_HELP
        self.fields["password2"].label, self.fields["password2"].help_text = "Password again", ""


class AddForm(PlainPasswords, UserCreationForm):
    pass


class PasswordForm(PlainPasswords, AdminPasswordChangeForm):
    pass


@admin.register(User)
class UserAdmin(PlainMessages, DjangoUserAdmin):
    form, add_form, change_password_form = forms.ModelForm, AddForm, PasswordForm
    fieldsets = [
        (
            None,
            {
                "fields": [
                    "username",
                    "signs_in_with",
                    "first_name",
                    "last_name",
                    "email",
                    "groups",
                    "is_active",
                ]
            },
        )
    ]
    add_fieldsets = [(None, {"fields": ["username", "email", "groups", "password1", "password2"]})]
    list_display = ["username", "email", "roles", "has_second_factor", "is_active", "last_login"]
    list_filter = ["groups", "is_active"]
    filter_horizontal = []

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        users = (
            User.objects.filter(seller_user=None).select_related("second_factor").prefetch_related("groups")
        )
        return users if request.user.is_superuser else users.filter(is_superuser=False)

    def get_readonly_fields(self, request: HttpRequest, obj: User | None = None) -> list[str]:
        if obj is None:
            return []
        providers = ["first_name", "last_name", "email", "groups"] if hasattr(obj, "outside_identity") else []
        return ["username", "signs_in_with", *providers]  # the books name people by their username

    def get_object(self, request: HttpRequest, object_id: str, from_field: Any = None) -> Any:
        if user := super().get_object(request, object_id, from_field):
            user.is_self = user == request.user  # a read-only field is not given the request
        return user

    def user_change_password(self, request: HttpRequest, id: str, form_url: str = "") -> HttpResponse:
        """A new password also unlocks the account."""
        user = self.get_object(request, id)
        if self.has_change_permission(request) and hasattr(user, "outside_identity"):
            raise PermissionDenied(f"{user} uses single sign-on, and so can have no password here.")
        response = super().user_change_password(request, id, form_url)
        if not User.objects.filter(pk=user.pk, password=user.password).exists():
            Act.objects.create(by=request.user.get_username(), what=f"Set a new password for {user}")
            try:
                lockout.unlock(user)
            except Refusal as refusal:
                messages.warning(request, f"{user} may still be locked out. {refusal.problems[0]}")
        return response

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        return super().get_form(request, obj, change=change, help_texts=HELP, **kwargs)

    def has_delete_permission(self, request: HttpRequest, obj: User | None = None) -> bool:
        return False

    def formfield_for_manytomany(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        return forms.ModelMultipleChoiceField(
            Group.objects.order_by("id"),
            label="Role",
            required=False,
            widget=UnfoldAdminCheckboxSelectMultipleWidget,
            help_text="A viewer reads. A clerk also loads files, issues notices and closes months. "
            "A supervisor also waives, reissues, approves, adjusts, and edits the tariff and settings.",
        )

    def signs_in_with(self, user: Any) -> str:
        page = render_to_string("registration/user_signin.html", {"member": user, "is_self": user.is_self})
        return mark_safe(" ".join(page.split()))  # the admin would make each newline a line break

    @admin.display(description="Second factor", boolean=True)
    def has_second_factor(self, user: User) -> bool:
        return hasattr(user, "second_factor")

    def roles(self, user: User) -> str:
        return "superuser" if user.is_superuser else ", ".join(group.name for group in user.groups.all())
