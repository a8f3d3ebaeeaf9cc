"""Redis, the worker and beat, and mail."""

import os
import smtplib
import ssl
from collections.abc import Iterator

from django.conf import settings
from django.core import mail
from django.core.cache import cache
from django.db import connection

from config import health
from config.doctor import database
from config.doctor.findings import Finding, fix, ok, warn
from config.services import heartbeat
from sellers.jobs import alerts, mailing


def check_redis() -> Iterator[Finding]:
    if not settings.REDIS_URL:
        if connection.vendor == "postgresql":
            yield warn("REDIS_URL is not set, so the queue is a folder for one worker", "Set it.")
        else:
            yield ok("Not used: the queue and the cache are in CITYGATE_HOME.")
        return
    try:
        cache.set("doctor", True, 5)
        health.broker_answers()
    except Exception as error:
        remedy = "Check REDIS_URL, and that the server is running and is the primary."
        if "CERTIFICATE_VERIFY_FAILED" in str(error):
            remedy = "Use the name on its certificate, and add ?ssl_ca_certs=FILE for a private authority."
        yield fix(f"It cannot be used: {error}", remedy)
        return
    yield ok("It answers, as the cache and as the broker.")
    if "ssl_cert_reqs=none" in settings.REDIS_URL:
        yield warn("Its certificate is not checked", "Replace ssl_cert_reqs=none with ssl_ca_certs=FILE.")


def check_pulses() -> Iterator[Finding]:
    try:
        silent = [service for service in heartbeat.SILENT_SECONDS if not heartbeat.is_alive(service)]
    except Exception:
        yield warn("The worker and beat cannot be heard without Redis", "Put that right first.")
        return
    for service in silent:
        yield warn(f"No {service} is running", "Start its service with these settings, or `citygate serve`.")
    if not silent:
        yield ok("A worker and beat are running.")


def check_mail(test_address: str) -> Iterator[Finding]:
    if not settings.MAIL_IS_SET_UP:
        unset = [name for name in ("EMAIL_URL", "CITYGATE_MAIL_FROM") if not os.environ.get(name)]
        report = fix if len(unset) == 1 or test_address else warn
        yield report("It is off, so no alert or document is mailed", f"Set {' and '.join(unset)}.")
        return
    try:
        with mail.get_connection() as server:
            if test_address:
                mail.send_mail("Citygate: a test", "Mail works.", None, [test_address], connection=server)
    except (OSError, ValueError) as error:
        yield fix(f"It cannot be sent: {mailing.reason(error)}", _mail_remedy(error))
    else:
        done = f"took a message for {test_address}" if test_address else "answers (--mail-to sends a test)"
        yield ok(f"The server {done}.")
    if not settings.SITE_URL:
        yield warn("Mail will have no links", "Set CITYGATE_URL.")
    if database.is_ready() and not alerts.supervisors_addresses():
        yield warn("No supervisor has an email address, so alerts go to nobody", "Add one in the admin.")


def _mail_remedy(error: Exception) -> str:
    if isinstance(error, smtplib.SMTPAuthenticationError):
        return "Check the user and password in EMAIL_URL."
    if isinstance(error, smtplib.SMTPSenderRefused):
        return "Check CITYGATE_MAIL_FROM, and whether the server needs a user and password in EMAIL_URL."
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        return "Check the address, and that the server relays for this host."
    if isinstance(error, ssl.SSLCertVerificationError):
        return "Use the name on its certificate, and set SSL_CERT_FILE for a private authority."
    return "Check the host and port in EMAIL_URL: smtp+tls:// is for 587, and smtp+ssl:// for 465."
