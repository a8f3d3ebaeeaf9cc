"""Work that a Celery worker does. The row, not the broker, is the record of what is still to be done."""

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from sellers.db.formats import VersionedJSONField
from sellers.refusal import Problem


class Job(models.Model):
    class State(models.TextChoices):
        QUEUED = "queued", "Waiting"
        RUNNING = "running", "Running"
        DONE = "done", "Done"
        REFUSED = "refused", "Refused"
        FAILED = "failed", "Failed"

    UNFINISHED = (State.QUEUED, State.RUNNING)

    kind = models.CharField(max_length=200, help_text="The dotted path of its handler.")
    title = models.CharField(max_length=300)
    arguments = VersionedJSONField(default=dict)
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+"
    )
    state = models.CharField(max_length=10, choices=State, default=State.QUEUED, db_index=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    created_at = models.DateTimeField(default=timezone.now)
    started_at = models.DateTimeField(null=True, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)
    message = models.TextField(blank=True)
    link = models.CharField(max_length=500, blank=True)
    result = VersionedJSONField(default=dict, blank=True)
    causes = models.JSONField(default=list, blank=True, help_text="Why it was refused.")
    spread = models.JSONField(
        "division into parts", null=True, blank=True, help_text="How its parts are done and put together."
    )
    dismissed = models.BooleanField(default=False, help_text="A failure that someone has dealt with.")

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Job {self.pk}: {self.title}"

    def get_absolute_url(self) -> str:
        return reverse("jobs:detail", args=[self.pk])

    @property
    def by(self) -> str:
        return self.user.get_username() if self.user else "the schedule"

    @property
    def is_finished(self) -> bool:
        return self.state not in self.UNFINISHED

    @property
    def problems(self) -> list[Problem]:
        return [Problem(**cause) for cause in self.causes]


class JobPart(models.Model):
    """One piece of a job that is spread over workers. Deleted when the job ends."""

    job = models.ForeignKey(Job, models.CASCADE, related_name="parts")
    number = models.PositiveIntegerField()
    attempts = models.PositiveSmallIntegerField(default=0)
    result = models.BinaryField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_job_part", fields=["job", "number"])]

    def __str__(self) -> str:
        return f"Part {self.number + 1} of job {self.job_id}"
