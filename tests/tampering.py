"""Altering the books behind Citygate's back."""

from contextlib import contextmanager

from django.db import connection, transaction

from balancing.seals.chain import seal_upgrade
from sellers.db.frozen import remove_triggers


def tamper(sql, *parameters):
    with connection.cursor() as cursor:
        cursor.execute(sql, parameters or None)


@contextmanager
def unguarded():
    """Drops the triggers, and undoes everything afterwards."""
    connection.check_constraints()
    with transaction.atomic():
        remove_triggers()
        yield
        transaction.set_rollback(True)


def seal_afresh():
    """As books from before there were seals get theirs, and as a forger would cover its tracks."""
    tamper("DELETE FROM balancing_seal")
    seal_upgrade()
