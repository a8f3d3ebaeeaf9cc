"""A file that was loaded with doubts while nobody was watching."""

from sellers.files.faults import shown
from sellers.files.report import Report
from sellers.jobs import alerts
from sellers.models import Act, Alert, Upload

ALERT = "doubted-file:"


def raise_alert(upload: Upload, report: Report) -> None:
    if report.doubts:
        title = f"{shown(upload.name)} in the drop folder was loaded, but looks wrong"
        alerts.raise_alert(_key(upload), title, "\n".join(report.doubts), upload.get_absolute_url())


def is_alerted(upload: Upload) -> bool:
    return Alert.objects.filter(key=_key(upload), cleared_at=None).exists()


def clear_alert(upload: Upload) -> None:
    alerts.clear(_key(upload))


def mark_checked(upload: Upload, *, by: str) -> None:
    """Ends the alert. A notice or close still raises any doubt that bears on it."""
    if is_alerted(upload):
        clear_alert(upload)
        Act.objects.create(by=by, what=f"Checked the doubts about {upload}"[:300])


def _key(upload: Upload) -> str:
    return f"{ALERT}{upload.pk}:"
