import psycopg
import pytest

from tests.backing_up import build, contents
from tests.serving import Installation

pytestmark = pytest.mark.services


def test_backup_and_restore_move_an_installation_to_postgresql_and_back(tmp_path, empty_postgresql):
    first, last = Installation(tmp_path / "first"), Installation(tmp_path / "last")
    postgresql = Installation(tmp_path / "postgresql", DATABASE_URL=empty_postgresql)
    build(first)
    postgresql.citygate("init")
    for source, target in ((first, postgresql), (postgresql, last)):
        source.citygate("backup", source.folder / "backup.zip")
        target.citygate("restore", source.folder / "backup.zip")
    assert contents(first) == contents(postgresql) == contents(last)

    with psycopg.connect(empty_postgresql, autocommit=True) as database:
        with pytest.raises(psycopg.IntegrityError, match="append-only"):
            database.execute("UPDATE balancing_ledgerline SET amount = 0")
        with pytest.raises(psycopg.errors.ForeignKeyViolation):
            database.execute("DELETE FROM sellers_customer")
    assert "is in use" in postgresql.citygate("restore", first.folder / "backup.zip", check=False).stderr
