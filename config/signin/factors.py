"""The second factor: codes from an authenticator app (TOTP), and recovery codes for when it is lost."""

import secrets
import time
from hashlib import sha256

import pyotp
from django.conf import settings
from django.contrib.auth.models import User
from django.core.cache import cache
from django.db import transaction

from config.signin.lockout import cache_key, limited_tries, needing_cache
from sellers.access import Role, has_role
from sellers.models import Act, SecondFactor
from sellers.refusal import Problem, Refusal

STEP_SECONDS = 30
RECOVERY_CODES = 10
LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # none that is mistaken for another
WRONG_CODE = Problem(
    "wrong_code",
    "That code is wrong, or was used already.",
    "Type the next one that the app shows. If none works, check the phone's clock.",
)


def is_required_of(user: User) -> bool:
    return settings.SECOND_FACTOR_IS_REQUIRED and has_role(user, Role.VIEWER)


def new_secret() -> str:
    return pyotp.random_base32()


def qr_code(user: User, secret: str) -> str:
    """The SVG that an app scans."""
    from qrcode import make
    from qrcode.image.svg import SvgPathFillImage

    address = pyotp.TOTP(secret).provisioning_uri(user.username, issuer_name="Citygate")
    return make(address, image_factory=SvgPathFillImage).to_string(encoding="unicode")


@transaction.atomic
def set_up(user: User, secret: str, code: str) -> tuple[SecondFactor, list[str]]:
    """Needs a code, to show that the app has the secret. Returns the recovery codes, which are not kept."""
    if not _use_app_code(secret, _plain(code)):
        raise Refusal(WRONG_CODE)
    codes, digests = _recovery_codes()
    factor, is_new = SecondFactor.objects.get_or_create(
        user=user, defaults={"secret": secret, "recovery_digests": digests}
    )
    if not is_new:
        raise Refusal(Problem("has_factor", "You already have a second factor.", "Sign in with it."))
    Act.objects.create(by=user.username, what="Set up a second factor")
    return factor, codes


def check(factor: SecondFactor, code: str) -> bool:
    """Uses up a code of either kind, or refuses. Returns whether it was a recovery code."""
    code = _plain(code)
    with limited_tries("code", factor.user):
        if _use_app_code(factor.secret, code):
            return False
        if _digest(code) in factor.recovery_digests and _use_recovery_code(factor, code):
            return True
        raise Refusal(WRONG_CODE)


@transaction.atomic
def renew_recovery_codes(factor: SecondFactor) -> list[str]:
    codes, factor.recovery_digests = _recovery_codes()
    factor.save(update_fields=["recovery_digests"])
    Act.objects.create(by=factor.user.username, what="Made new recovery codes")
    return codes


@transaction.atomic
def remove(user: User, *, by: str, reason: str = "") -> None:
    if not SecondFactor.objects.filter(user=user).delete()[0]:
        raise Refusal(Problem("no_factor", f"{user.username} has no second factor.", "Check the name."))
    Act.objects.create(by=by, what=f"Removed the second factor of {user.username}", reason=reason)


def _use_app_code(secret: str, code: str) -> bool:
    """Takes the step before and after too, for a clock that is out, and each step only once."""
    now = int(time.time()) // STEP_SECONDS
    for step in (now, now - 1, now + 1):
        if pyotp.HOTP(secret).verify(code, counter=step):
            with needing_cache():
                return cache.add(cache_key("used", f"{secret} {step}"), True, 4 * STEP_SECONDS)
    return False


@transaction.atomic
def _use_recovery_code(factor: SecondFactor, code: str) -> bool:
    stored = SecondFactor.objects.select_for_update().filter(pk=factor.pk).first()
    if stored is None or _digest(code) not in stored.recovery_digests:
        return False
    factor.recovery_digests = [each for each in stored.recovery_digests if each != _digest(code)]
    factor.save(update_fields=["recovery_digests"])
    Act.objects.create(by=factor.user.username, what="Used a recovery code")
    return True


def _recovery_codes() -> tuple[list[str], list[str]]:
    codes = [
        "-".join("".join(secrets.choice(LETTERS) for _ in range(4)) for _ in range(4))
        for _ in range(RECOVERY_CODES)
    ]
    return codes, [_digest(_plain(code)) for code in codes]


def _plain(code: str) -> str:
    return "".join(each for each in code.lower() if each.isalnum())


def _digest(code: str) -> str:
    # A fast hash is enough: a code is 79 random bits, not a password.
    return sha256(code.encode()).hexdigest()
