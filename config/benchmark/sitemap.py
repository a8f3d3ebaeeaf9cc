"""The users and the pages that they visit. This runs inside the scratch installation."""

from django.conf import settings
from django.contrib.auth.models import Group, User
from django.test import Client

from config.navigation import OFFICE
from sellers.access import Role


def prepare(users: str) -> tuple[list[str], list[str]]:
    """Each user's session cookie, and the addresses."""
    return [_sign_in(f"made-up-clerk-{number}") for number in range(int(users))], addresses()


def addresses() -> list[str]:
    return [address for items in OFFICE.values() for _, address, _ in items]


def _sign_in(name: str) -> str:
    user = User.objects.create_user(name, is_staff=True)  # with no password, so only this session is theirs
    user.groups.add(Group.objects.get(name=Role.CLERK.group))
    client = Client()
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return f"{settings.SESSION_COOKIE_NAME}={client.cookies[settings.SESSION_COOKIE_NAME].value}"
