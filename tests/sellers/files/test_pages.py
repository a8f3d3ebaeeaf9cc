import re

import pytest
from django.contrib.auth.models import Group, User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from sellers import jobs
from sellers.files.held import open_rows
from sellers.files.registry import kinds
from sellers.models import Change, Job, Revision, Upload
from tests.sellers.files.conftest import bills

pytestmark = pytest.mark.usefixtures("known")

USAGE = "account,start,end,ccf\n456,2024-01-10,2024-02-10,100\n"
FAULTY = USAGE + "<b>9</b>,2024-01-10,2024-02-10,5\n"
TARIFF = "from_month,name,options,methods\n2030-01,New,wbs,cashout\n"


def signed_in(role):
    user, _ = User.objects.get_or_create(username=role)
    user.groups.add(Group.objects.get_or_create(name=role)[0])
    client = Client()
    client.force_login(user)
    return client


@pytest.fixture
def clerk():
    return signed_in("clerk")


@pytest.fixture
def offer(run_jobs):
    """Uploads a file and returns the address of its preview."""

    def offer(client, content, kind="usage"):
        file = SimpleUploadedFile("file.csv", content.encode())
        address = client.post("/imports/upload/", {"kind": kind, "file": file}).url
        run_jobs()
        return address

    return offer


def test_nothing_is_stored_until_the_preview_is_confirmed_and_then_only_once(clerk, offer, run_jobs):
    address = offer(clerk, USAGE)
    assert "Load the file" in clerk.get(address).text
    assert bills() == []
    for _ in range(2):
        clerk.post(address, {"load": ""})
    assert "<progress" in clerk.get(address).text
    [job] = run_jobs()
    Job.objects.filter(pk=job.pk).update(state=Job.State.RUNNING)  # as if its worker died at the last moment
    jobs.run(job.pk)
    assert Change.objects.get(fact="sellers.bill").by == "clerk"
    assert "Reverse this load" in clerk.get(address).text
    assert b"".join(clerk.get(f"{address}original/")).decode() == USAGE

    again = offer(clerk, USAGE)
    assert "already loaded" in clerk.get(again).text
    clerk.post(again, {"load": ""})
    assert [job.state for job in run_jobs()] == ["refused"]

    clerk.post(f"{address}reverse/", {"reason": "Wrong month"})
    run_jobs()
    assert (bills(), "Wrong month" in clerk.get(address).text) == ([], True)


def test_a_mapping_made_in_the_browser_serves_the_command_line(clerk, offer, run_jobs, load):
    address = offer(clerk, "Premise,From,To,Menge\n456,1/10/2024,2/10/2024,5\n")
    assert "No column was recognised as ccf" in clerk.get(address).text
    columns = {"account": "Premise", "start": "From", "end": "To", "ccf": "Menge"}
    clerk.post(
        address, {"read": "", "unit": "mcf", **{f"column_{name}": text for name, text in columns.items()}}
    )
    run_jobs()
    clerk.post(address, {"load": "", "remember": "on"})
    run_jobs()
    load("usage", "Premise,From,To,Menge\n456,2/10/2024,3/10/2024,6\n")
    assert bills() == ["456 2024-01-10 2024-02-10 50", "456 2024-02-10 2024-03-10 60"]


def test_errors_are_shown_as_text_downloaded_and_held(clerk, offer, run_jobs):
    address = offer(clerk, FAULTY)
    page = clerk.get(address).text
    assert "&lt;b&gt;9" in page
    assert "<b>9" not in page
    lines = b"".join(clerk.get(f"{address}errors.csv")).decode().splitlines()
    assert lines[1].startswith("<b>9</b>,2024-01-10,2024-02-10,5,3,account,")

    clerk.post(address, {"load": ""})
    assert ([job.state for job in run_jobs()], bills()) == (["refused"], [])
    clerk.post(address, {"load": "", "hold": "on"})
    run_jobs()
    held = open_rows().get()
    assert "&lt;b&gt;9" in clerk.get("/imports/held/").text
    clerk.post("/imports/held/", {"retry": "", "last": held.pk})
    clerk.post("/imports/held/", {"dismiss": "", "reason": "Unseen", "last": held.pk - 1})
    cells = {f"cell_{at}": cell for at, cell in enumerate(["A-7", *held.cells[1:]])}
    clerk.post(f"/imports/held/{held.pk}/", {"load": "", **cells})
    assert (bills()[1], open_rows().count()) == ("A-7 2024-01-10 2024-02-10 5", 0)


def test_who_may_do_what(clerk, offer, load):
    address, viewer = offer(clerk, FAULTY), signed_in("viewer")
    load("usage", FAULTY + "\n", hold=True)
    row = f"/imports/held/{open_rows().get().pk}/"
    for page in ("/imports/", address, "/imports/held/", row, "/imports/templates/usage.csv"):
        assert (Client().get(page).status_code, viewer.get(page).status_code) == (302, 200)
    for page in ("/imports/upload/", f"{address}original/", f"{address}errors.csv", f"{address}reverse/"):
        assert viewer.get(page).status_code == 403
    for page in (address, "/imports/held/", row):
        assert viewer.post(page, {"load": ""}).status_code == 403


def test_the_tariff_needs_a_supervisor_in_the_page_and_in_the_job(clerk, offer, run_jobs):
    file = SimpleUploadedFile("t.csv", TARIFF.encode())
    assert "valid choice" in clerk.post("/imports/upload/", {"kind": "tariff", "file": file}).text
    supervisor = signed_in("supervisor")
    address = offer(supervisor, TARIFF, "tariff")
    assert clerk.post(address, {"load": ""}).status_code == 403
    supervisor.post(address, {"load": ""})
    User.objects.get(username="supervisor").groups.set(Group.objects.filter(name="clerk"))
    assert ([job.state for job in run_jobs()], Revision.objects.count()) == (["refused"], 3)
    assert "Read it again" in signed_in("supervisor").get(address).text


def test_each_template_has_headings_that_its_kind_accepts(clerk, refused):
    links = re.findall(r"/imports/templates/([a-z-]+)\.csv", clerk.get("/imports/upload/").text)
    assert links == list(kinds())
    for kind, format in [*((kind, "csv") for kind in links), ("usage", "xlsx")]:
        template = b"".join(clerk.get(f"/imports/templates/{kind}.{format}"))
        assert refused(kind, template).startswith("The file has a header but no rows")
    assert not Upload.objects.filter(status="refused").exists()
