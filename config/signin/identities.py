"""Whose account an outside identity opens, and with which roles. Only issuer and subject identify anyone."""

from typing import Any

from django.conf import settings
from django.contrib.auth.models import Group, User
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction

from sellers.access import Role, has_role
from sellers.models import Act, OutsideIdentity
from sellers.refusal import Problem, Refusal

BY = "single sign-on"
Claims = dict[str, Any]


def admit(claims: Claims) -> User:
    """The identity's own account, made at its first sign-in and brought into step at each."""
    roles = roles_in(claims)
    identity = OutsideIdentity.objects.filter(**_key(claims)).select_related("user").first()
    if identity:
        _bring_into_step(identity.user, claims, roles)  # even to none, which stops their sessions and tokens
    if not roles:
        raise _no_role()
    user = identity.user if identity else _new_account(claims, roles)
    if not user.is_active:
        raise Refusal(Problem("inactive", "Your Citygate account is switched off.", "Ask a supervisor."))
    return user


def may_link(user: User) -> bool:
    """A superuser keeps a password, as the way in when the provider is down."""
    is_staff = has_role(user, Role.VIEWER) and not user.is_superuser
    return bool(settings.OIDC) and is_staff and not hasattr(user, "outside_identity")


@transaction.atomic
def link(user: User, claims: Claims) -> None:
    """For someone who has just proved both. The password ends, or it would outlast their provider's say."""
    if not (roles := roles_in(claims)):
        raise _no_role()
    if not may_link(user) or OutsideIdentity.objects.filter(**_key(claims)).exists():
        message = "One of these two accounts is already linked."
        raise Refusal(Problem("linked", message, "Ask a supervisor to unlink it."))
    OutsideIdentity.objects.create(user=user, **_key(claims))
    user.set_unusable_password()
    user.save(update_fields=["password"])
    Act.objects.create(by=user.username, what="Moved their account to single sign-on")
    _bring_into_step(user, claims, roles)


@transaction.atomic
def unlink(user: User, *, by: str, reason: str) -> None:
    if OutsideIdentity.objects.filter(user=user).delete()[0]:
        Act.objects.create(by=by, what=f"Took {user.username} off single sign-on", reason=reason)


def roles_in(claims: Claims) -> set[str]:
    """The claim's name may be a path, such as realm_access.roles. No claim is no role."""
    name = settings.OIDC.groups_claim
    held: Any = claims
    for part in [name] if name in claims else name.split("."):
        held = held.get(part) if isinstance(held, dict) else None
    groups = held if isinstance(held, list) else [held]
    return {role for role, named in settings.OIDC.groups.items() if any(each in groups for each in named)}


def _key(claims: Claims) -> dict[str, str]:
    return {"issuer": settings.OIDC.issuer, "subject": str(claims["sub"])}


def _no_role() -> Refusal:
    message = f"{settings.OIDC.name} knows you, but you are in no group that may use Citygate."
    return Refusal(Problem("no_role", message, "Ask your administrator to add you to one."))


def _new_account(claims: Claims, roles: set[str]) -> User:
    names = (_valid("username", claims.get(each)) for each in ("preferred_username", "email", "sub"))
    name = User.normalize_username(next(filter(None, names), ""))
    if not name:
        message = f"{settings.OIDC.name} gave no name that Citygate can use."
        raise Refusal(Problem("no_name", message, "Ask your administrator to send preferred_username."))
    taken = Problem(
        "name_taken",
        f"Citygate already has an account named {name}, and it is not linked to this sign-in.",
        "If it is yours, sign in with its password and link it under Your sign-in. If not, ask a supervisor.",
    )
    if User.objects.filter(username__iexact=name).exists():
        raise Refusal(taken)
    try:
        with transaction.atomic():
            user = User.objects.create_user(name)
            OutsideIdentity.objects.create(user=user, **_key(claims))
            Act.objects.create(by=BY, what=f"Added the user {name}")
            _bring_into_step(user, claims, roles)
    except IntegrityError:
        raise Refusal(taken) from None
    return user


def _bring_into_step(user: User, claims: Claims, roles: set[str]) -> None:
    said = {"first_name": claims.get("given_name"), "last_name": claims.get("family_name")}
    if claims.get("email_verified") not in (False, "false"):  # some providers never say
        said["email"] = claims.get("email")
    details = {field: _valid(field, value) for field, value in said.items()}
    if changed := {field: new for field, new in details.items() if new and new != getattr(user, field)}:
        User.objects.filter(pk=user.pk).update(**changed)
    ours = Group.objects.filter(name__in=[role.group for role in Role])
    if set(ours.filter(user=user).values_list("name", flat=True)) != roles:
        with transaction.atomic():
            user.groups.remove(*ours)
            user.groups.add(*ours.filter(name__in=roles))
            named = ", ".join(sorted(roles)) or "none"
            Act.objects.create(by=BY, what=f"Set the role of {user.username} to {named}")


def _valid(field: str, value: object) -> str:
    """The value if a user's field can hold it, or else nothing."""
    if not (isinstance(value, str) and value.isprintable()):
        return ""
    try:
        return User._meta.get_field(field).clean(value, None)  # type: ignore[union-attr]
    except ValidationError:
        return ""
