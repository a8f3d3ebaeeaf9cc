"""Sellers' users, and API tokens."""

import hashlib
import secrets

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from balancing.models import ApiToken, SellerUser
from sellers.access import Role, has_role
from sellers.models import Act, Seller
from sellers.refusal import Problem, Refusal


@transaction.atomic
def invite(seller: Seller, email: str, *, by: str) -> User:
    """Gives a person access to a Seller's portal.

    Inviting someone again is how they get a new password: the old one, and any old link, stop working.
    """
    user = User.objects.filter(username__iexact=email).first()
    if user and not SellerUser.objects.filter(user=user, seller=seller).exists():
        raise Refusal(
            Problem(
                "address_taken",
                f"{email} already signs in here, and not for this Seller.",
                "Use another address.",
            )
        )
    user = user or User(username=email.lower(), email=email)
    user.is_active = True
    user.set_unusable_password()
    user.save()
    SellerUser.objects.get_or_create(user=user, seller=seller)
    Act.objects.create(by=by, what=f"Invited {user.username} to the portal of {seller.code}")
    return user


@transaction.atomic
def remove(member: SellerUser, *, by: str) -> None:
    """Takes a person's access away.

    The user is kept, unable to sign in, because questions name them. Their tokens are revoked.
    """
    member.user.is_active = False
    member.user.set_unusable_password()
    member.user.save()
    ApiToken.objects.filter(owner=member.user, revoked_at=None).update(revoked_at=timezone.now())
    Act.objects.create(by=by, what=f"Removed {member.user.username} from the portal of {member.seller.code}")


@transaction.atomic
def issue_token(name: str, owner: User, seller: Seller | None) -> str:
    """Makes an API token and returns its secret, which is not stored."""
    secret = f"cg_{secrets.token_urlsafe(32)}"
    ApiToken.objects.create(name=name, digest=_digest(secret), owner=owner, seller=seller)
    Act.objects.create(
        by=owner.username, what=f"Made the API token '{name}' for {seller.code if seller else 'staff'}"
    )
    return secret


@transaction.atomic
def revoke_token(token: ApiToken, *, by: str) -> None:
    if ApiToken.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        Act.objects.create(by=by, what=f"Revoked the API token '{token.name}'")


def find_token(secret: str) -> ApiToken | None:
    """The token with that secret, if it is valid.

    A token works only while whoever made it still has access.
    """
    live = ApiToken.objects.filter(revoked_at=None, owner__is_active=True).select_related("owner")
    token = live.filter(digest=_digest(secret)).first()
    if token is None:
        return None
    is_sellers_own = SellerUser.objects.filter(user=token.owner_id, seller=token.seller_id).exists()
    return token if is_sellers_own or has_role(token.owner, Role.VIEWER) else None


def _digest(secret: str) -> str:
    # A fast hash is enough: the secret is 256 random bits, not a password.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
