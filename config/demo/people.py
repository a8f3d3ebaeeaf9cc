"""The demo's sign-ins. They share one generated password, kept in the demo's folder to be printed again."""

import secrets
from pathlib import Path

from django.contrib.auth.hashers import make_password
from django.contrib.auth.models import Group, User

from balancing.models import SellerUser
from sellers.access import Role
from sellers.models import Seller

SELLER = "BLUESTONE"
USERS = {
    "supervisor": "does everything",
    "clerk": "loads files and closes months",
    "viewer": "only reads",
    SELLER.lower(): "is a Seller, and sees the portal",
}


def add_people(password_file: Path) -> None:
    password = secrets.token_hex(8)
    hashed = make_password(password)
    users = {name: User.objects.create(username=name, password=hashed) for name in USERS}
    for role in Role:
        users[role.group].groups.add(Group.objects.get(name=role.group))
    SellerUser.objects.create(user=users[SELLER.lower()], seller=Seller.objects.get(code=SELLER))
    password_file.touch(mode=0o600)
    password_file.write_text(password)
