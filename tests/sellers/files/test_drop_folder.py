from datetime import timedelta

import pytest
from django.utils import timezone

from sellers.files import drop, loading
from sellers.models import Alert, Job, Upload
from tests.sellers.files.conftest import bills

USAGE = "account,start,end,ccf\n9,2024-01-10,2024-02-10,100\n"


@pytest.fixture
def put(known, settings, tmp_path):
    settings.DROP_FOLDER = tmp_path / "drop"

    def put(name, content):
        path = settings.DROP_FOLDER / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(content)
        return path

    return put


@pytest.fixture
def sweep(monkeypatch, run_jobs, settings):
    """Two beats at once, after the files have lain still. Returns what is then in the folder."""

    def sweep():
        monkeypatch.setattr(drop, "QUIET", timedelta(seconds=-1))
        for _ in range(2):
            drop.start_if_needed(timezone.now())
        assert [job.state for job in run_jobs()] == ["done"]
        folder = settings.DROP_FOLDER
        return sorted(str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file())

    return sweep


def test_files_are_loaded_in_order_and_sorted(put, sweep):
    put("usage/a.csv", USAGE)
    put("usage/b.csv", USAGE.replace("100", "x"))
    put("usage/c.csv.part", USAGE)
    put("customers/a.csv", "account,name,rate_class\n9,Nine,home\n")
    put("tariff/a.csv", "from_month,name,options,methods\n2030-01,New,wbs,cashout\n")
    assert sweep() == [
        "done/customers/a.csv",
        "done/usage/a.csv",
        "failed/usage/b.csv",
        "failed/usage/b.csv.errors.txt",
        "tariff/a.csv",
        "usage/c.csv.part",
    ]
    assert bills() == ["9 2024-01-10 2024-02-10 100"]
    refused = Upload.objects.get(status="refused")
    assert Alert.objects.get(cleared_at=None).link == refused.get_absolute_url()
    loading.discard(refused)
    assert not Alert.objects.filter(cleared_at=None).exists()

    put("usage/a.csv", USAGE)
    assert "done/usage/2-a.csv" in sweep()
    assert Upload.objects.filter(kind="usage", status="loaded").count() == 1


def test_a_file_still_being_written_is_left_alone(put):
    path = put("usage/a.csv", USAGE[:-3].replace("9,", "456,"))
    drop.start_if_needed(timezone.now())
    assert not Job.objects.exists()
    [seen] = drop.ready(timezone.now() + 2 * drop.QUIET)
    with path.open("a") as stream:
        stream.write("00\n")
    assert drop.take(seen) is None
    assert (bills(), path.exists()) == ([], True)


def test_a_failed_job_raises_an_alert_and_is_not_repeated_at_once(put):
    put("usage/a.csv", USAGE)
    later = timezone.now() + 2 * drop.QUIET
    drop.start_if_needed(later)
    Job.objects.update(state=Job.State.FAILED, finished_at=later)
    drop.start_if_needed(later)
    assert (Job.objects.count(), Alert.objects.get().title) == (1, "The drop folder could not be loaded")
    drop.start_if_needed(later + drop.AFTER_FAILURE)
    assert Job.objects.count() == 2
