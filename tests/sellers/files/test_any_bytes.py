"""Whatever a file holds, it loads or is refused with a reason."""

import gzip

import pytest
from django.db import transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from sellers.files.registry import kinds
from sellers.models import Change
from sellers.refusal import Refusal
from tests.sellers.files.conftest import workbook

GOOD = {
    "usage": "account,start,end,days,usage,unit,action\n456,2024-01-10,2024-02-10,31,5,ccf,\n"
    "456,2024-02-10,2024-03-10,29,6,mcf,\nTotal,,,60,11\n",
    "customers": "account,name,rate_class,opened_on,closed_on,ccf_per_hdd\n"
    "9,N,home,1/2/2020,,0.5\n456,M,home,,,\n",
    "enrollments": "account,from_month,seller,option,action\n456,2024-01,NORTH,wbs,\n456,2024-05,,sales,\n",
    "rate-classes": "rate_class,base_ccf_per_day,ccf_per_hdd\nshop,1,2\n",
    "sellers": "seller,name,email,action\nA,A Gas,a@example.com,\n",
    "methods": "seller,from_month,method,action\nNORTH,2024-01,rollover,\n",
    "rates": "rate,from_month,value,action\nwacot,2024-01,0.5,\nfuel_loss,2024-01,4%,\n",
    "tariff": "from_month,name,options,methods,capacity,action\n2030-01,N,wbs,cashout,released,\n",
    "weather": "date,hdd,tmax,tmin,action\n2024-01-01,,40,30,\n2024-01-02,20,,,\n",
    "normals": "month,hdd,action\n1,1000,\n2,900,\n",
    "prices": "date,flow end,point,midpoint,action\n2024-01-06,2024-01-08,Hub,3.1,\n2024-01-09,,Far,3,\n",
    "index-points": "point,action\nNew,\nHub,cancel\n",
    "deliveries": "seller,date,dth,action\nNORTH,2024-01-01,5,\n",
    "propane": "last_month,cost,sc1_ccf,sc2_ccf,sc5_ccf,sc6_ccf,action\n2024-03,10,1,1,1,1,\n",
    "opening-balances": "seller,option,dth,action\nNORTH,wbs,5,\n",
    "readings": "reading,from_month,choice,action\nspread,2024-01,weather,\n",
    "critical-days": "date,charge,action\n2024-01-05,25,\n",
    "payments": "seller,reference,date,amount,action\nNORTH,1042,2024-01-05,500,\n",
    "security": "seller,reference,amount,from_date,expires_on,action\nNORTH,7,9,2024-01-05,2025-01-05,\n",
}
AWKWARD = [
    *[
        "NaN",
        "-1",
        "0",
        "1e999",
        "1e-999",
        "99999999999999",
        "-99999999999999.9",
        "1,5",
        '"1,234"',
        '"',
        '""',
        "\x00",
        "\n",
        "\r",
        ";",
        "\t",
        " ",
        "cancel",
    ],
    *[
        "Total",
        "2 rows",
        "NULL",
        "1900-01-01",
        "2199-12-31",
        "0000-00-00",
        "13/13/13",
        "31/1/2024",
        "1:00",
        "45292",
        "therms",
        "٣",
        "²",
        "=",
        "'",
        "%",
        ".",
    ],
    "",
    "9" * 50,
]


@st.composite
def files(draw):
    kind = draw(st.sampled_from(sorted(GOOD)))
    rows = [line.split(",") for line in GOOD[kind].splitlines()]
    for _ in range(draw(st.integers(0, 3))):
        row = draw(st.sampled_from(rows[1:] * 4 + rows[:1]))
        row[draw(st.integers(0, len(row) - 1))] = draw(st.sampled_from(AWKWARD) | st.text(max_size=4))
    content = "\n".join(map(",".join, rows)).encode(draw(st.sampled_from(["utf-8"] * 5 + ["utf-16"])))
    form = draw(st.sampled_from(["text"] * 12 + ["bytes", "damaged", "damaged", "gzip", "xlsx"]))
    if form == "bytes":
        return kind, draw(st.sampled_from([b"", b"PK\x03\x04", b"\x1f\x8b", b"\xff\xfe"])) + draw(st.binary())
    content = {"gzip": gzip.compress, "xlsx": lambda _: workbook(a=rows)}.get(form, bytes)(content)
    if form != "text":
        # As a share, because a workbook holds the time, and so its length varies from draw to draw.
        at = len(content) * draw(st.integers(0, 10_000)) // 10_000
        content = content[:at] + draw(st.binary(max_size=3)) + content[at + draw(st.integers(0, 3)) :]
    return kind, content


def test_every_kind_has_a_good_file_to_start_from(known, load):
    assert set(GOOD) == set(kinds())
    for kind, content in GOOD.items():
        assert load(kind, content).new


@pytest.mark.usefixtures("known")
@settings(max_examples=200)
@given(file=files(), hold=st.booleans())
def test_any_bytes_load_or_are_refused(load, file, hold):
    changes = Change.objects.count()
    with transaction.atomic():
        try:
            report = load(*file, hold=hold)
        except Refusal as refusal:
            problems = refusal.problems
        else:
            problems = None
        if problems is None:
            assert report.rows
        else:
            assert problems
            assert all(problem.message and problem.remedy for problem in problems)
            assert Change.objects.count() == changes
        transaction.set_rollback(True)
