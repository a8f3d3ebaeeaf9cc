import pytest
from django.db.backends.base.operations import BaseDatabaseOperations
from hypothesis import HealthCheck, settings

from sellers.db.frozen import remove_triggers
from sellers.tariff import install_revisions

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _flush_past_the_triggers():
    """Django empties the tables after a transactional test, then migrates, which reinstalls the triggers."""
    flush = BaseDatabaseOperations.execute_sql_flush

    def unguarded(self, statements):
        remove_triggers()
        flush(self, statements)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(BaseDatabaseOperations, "execute_sql_flush", unguarded)
        yield


@pytest.fixture
def installed(db):
    """A database as `citygate init` leaves it."""
    install_revisions()
