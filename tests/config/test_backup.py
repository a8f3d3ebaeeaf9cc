import shutil
import sqlite3
import zipfile
from contextlib import closing

import pytest

from tests.backing_up import build, contents
from tests.serving import Installation


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    source = Installation(tmp_path_factory.mktemp("source"))
    build(source)
    source.backup = source.folder / "backup.zip"
    source.citygate("backup", source.backup)
    return source


def test_a_restore_gives_back_every_report_row_and_file_and_stays_append_only(saved, tmp_path):
    target = Installation(tmp_path)
    target.citygate("restore", saved.backup)
    assert contents(target) == contents(saved)
    with (
        closing(sqlite3.connect(target.home / "citygate.sqlite3")) as database,
        pytest.raises(sqlite3.IntegrityError, match="append-only"),
    ):
        database.execute("DELETE FROM balancing_ledgerline")


def test_neither_backup_nor_restore_overwrites_anything(saved):
    assert "is in use" in saved.citygate("restore", saved.backup, check=False).stderr
    assert "already exists" in saved.citygate("backup", saved.backup, check=False).stderr
    assert saved.backup.stat().st_mode & 0o077 == 0


def test_a_damaged_backup_leaves_nothing_behind_and_a_good_one_can_follow(saved, tmp_path):
    damaged = shutil.copy(saved.backup, tmp_path / "damaged.zip")
    with zipfile.ZipFile(damaged) as archive:
        last = [each for each in archive.infolist() if each.filename.startswith("kept/")][-1]
    with damaged.open("r+b") as file:
        file.seek(last.header_offset + 30 + len(last.filename) + last.compress_size // 2)
        file.write(b"\0\xff\0")
    target = Installation(tmp_path)
    refused = target.citygate("restore", damaged, check=False)
    assert (refused.returncode, "Traceback" in refused.stderr) == (1, False)
    assert "damaged" in refused.stderr
    assert not [file for file in (target.home / "kept").rglob("*") if file.is_file()]
    target.citygate("init")
    assert "Restored" in target.citygate("restore", saved.backup).stdout
