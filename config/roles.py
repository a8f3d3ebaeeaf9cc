"""The three roles' rights in the admin. Our own pages ask for a role directly (see `sellers.access`)."""

from django.apps import apps
from django.contrib.auth.models import Group, Permission, User
from django.db.models import Model

from sellers.access import Role
from sellers.db.frozen import Frozen
from sellers.models import Fact, Reading, Revision

APPS = ("sellers", "storage", "balancing", "config")


def install_roles() -> None:
    models = [model for model in apps.get_models() if model._meta.app_label in APPS or model is User]
    known = {
        (each.content_type.app_label, each.codename): each
        for each in Permission.objects.select_related("content_type")
    }
    for role in Role:
        rights = [
            known[model._meta.app_label, f"{action}_{model._meta.model_name}"]
            for model in models
            for action in _actions(model, role)
        ]
        Group.objects.get_or_create(name=role.group)[0].permissions.set(rights)


def _actions(model: type[Model], role: Role) -> tuple[str, ...]:
    if model is User:
        return ("view", "add", "change") if role == Role.SUPERVISOR else ()
    editor = Role.CLERK if issubclass(model, Fact) and model not in (Reading, Revision) else Role.SUPERVISOR
    if role < editor or issubclass(model, Frozen):
        return ("view",)
    return ("view", "add", "change", "delete")
