"""What a user signs in with, apart from a password."""

from django.conf import settings
from django.db import models
from django.utils import timezone


class SecondFactor(models.Model):
    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, related_name="second_factor")
    secret = models.CharField(max_length=64)
    recovery_digests = models.JSONField(default=list)  # of the codes that are not yet used
    set_up_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"The second factor of {self.user}"


class OutsideIdentity(models.Model):
    """A person as an OpenID Connect provider knows them."""

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, related_name="outside_identity")
    issuer = models.CharField(max_length=500)
    subject = models.CharField(max_length=255)

    class Meta:
        verbose_name_plural = "outside identities"
        constraints = [models.UniqueConstraint(fields=["issuer", "subject"], name="one_user_per_identity")]

    def __str__(self) -> str:
        return f"{self.subject} at {self.issuer}"
