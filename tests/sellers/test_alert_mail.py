"""Mailing alerts, against a real SMTP server on loopback."""

from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.utils import timezone

from sellers.jobs import alerts
from sellers.models import Alert


@pytest.fixture
def mail_after(installed):
    for name in ("here", "away"):
        User.objects.create_superuser(name, f"{name}@utility.example")
    alerts.raise_alert("trial", "Made-up trouble", "Detail.")
    return lambda **later: alerts.mail_new(timezone.now() + timedelta(**later))


def test_an_address_refused_for_good_is_shown_and_not_tried_again_until_it_is_corrected(smtp, mail_after):
    with smtp({"away@utility.example": "550 No such user"}) as received:
        for days in range(3):
            mail_after(days=days)
        assert sorted(received.asked_for) == ["away@utility.example", "here@utility.example"]
        assert Alert.objects.get().mailed_at is None
        _, unmailed = alerts.troubles()
        assert unmailed.title == "An alert could not be mailed to away@utility.example"
        assert unmailed.detail.startswith("550 No such user.")

        User.objects.filter(username="away").update(email="back@utility.example")
        mail_after(days=3)
    assert [each["To"] for each in received] == ["here@utility.example", "back@utility.example"]
    assert Alert.objects.get().mailed_at
    assert len(alerts.troubles()) == 1


def test_an_address_refused_for_now_is_tried_again_later_and_nobody_gets_the_alert_twice(smtp, mail_after):
    refusals = {"away@utility.example": "451 Try again later"}
    with smtp(refusals) as received:
        mail_after(seconds=0)
        refusals.clear()
        mail_after(seconds=30)
        assert len(received.asked_for) == 2
        mail_after(minutes=6)
    assert [each["To"] for each in received] == ["here@utility.example", "away@utility.example"]
    assert Alert.objects.get().mailed_at
