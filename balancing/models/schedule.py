"""When notices and closes run by themselves."""

from django.db import models

from sellers.db.fields import within


class Schedule(models.Model):
    """When notices and closes run by themselves. There is one row, or none while the defaults stand."""

    enabled = models.BooleanField(
        "run notices and closes by themselves",
        default=True,
        help_text="The first notice is always issued by hand, and so by default are months from before it.",
    )
    close_business_day = models.PositiveSmallIntegerField(
        "close last month from business day",
        default=5,
        help_text="1 to 18. Business days are Monday to Friday, less federal holidays, in New York.",
    )
    notice_day = models.PositiveSmallIntegerField(
        "issue next month's notice on day", default=20, help_text="1 to 28. A calendar day, in New York."
    )
    catch_up_allowed_at = models.DateTimeField(
        null=True,
        editable=False,
        help_text="When a supervisor let it run months from before the books began.",
    )

    class Meta:
        verbose_name_plural = "schedule"
        constraints = [
            models.CheckConstraint(name="one_schedule", condition=models.Q(id=1)),
            within("close_day_in_every_month", "close_business_day", 1, 18),
            within("notice_day_in_every_month", "notice_day", 1, 28),
        ]

    def __str__(self) -> str:
        return "Schedule"

    @classmethod
    def current(cls) -> "Schedule":
        return cls.objects.first() or cls(id=1)
