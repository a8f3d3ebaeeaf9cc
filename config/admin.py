"""The office's own people. Sellers' users are managed from each Seller's page."""

from typing import Any

from django import forms
from django.apps import apps
from django.contrib import admin
from django.contrib.auth.admin import UserAdmin as DjangoUserAdmin
from django.contrib.auth.models import Group, User
from django.db.models import QuerySet
from django.http import HttpRequest
from django_celery_beat import admin as beat_screens  # noqa: F401 (so that they can be taken away)
from unfold.admin import ModelAdmin
from unfold.forms import AdminPasswordChangeForm, UserChangeForm, UserCreationForm
from unfold.widgets import UnfoldAdminCheckboxSelectMultipleWidget

# Beat's own tables hold only how often it asks what is due. People edit the Schedule.
beat = [
    model
    for model in apps.get_app_config("django_celery_beat").get_models()
    if admin.site.is_registered(model)
]
admin.site.unregister([User, Group, *beat])


@admin.register(User)
class UserAdmin(ModelAdmin, DjangoUserAdmin):
    form, add_form, change_password_form = UserChangeForm, UserCreationForm, AdminPasswordChangeForm
    fieldsets = [
        (
            None,
            {"fields": ["username", "password", "first_name", "last_name", "email", "groups", "is_active"]},
        )
    ]
    add_fieldsets = [(None, {"fields": ["username", "email", "groups", "password1", "password2"]})]
    list_display = ["username", "email", "roles", "is_active", "last_login"]
    list_filter = ["groups", "is_active"]
    filter_horizontal = []

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        users = User.objects.filter(seller_user=None).prefetch_related("groups")
        return users if request.user.is_superuser else users.filter(is_superuser=False)

    def get_readonly_fields(self, request: HttpRequest, obj: User | None = None) -> list[str]:
        return ["username"] if obj else []  # the books name people by it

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

    def roles(self, user: User) -> str:
        return "superuser" if user.is_superuser else ", ".join(group.name for group in user.groups.all())
