"""A message about a file names the right place, and its remedy works when it is followed."""

import re
import shlex
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, load_command_class

from tests.books import command
from tests.sellers.files.conftest import bills, workbook

pytestmark = pytest.mark.usefixtures("known")

ROOT = Path(__file__).parents[3]
ROW = "456,2024-01-05,2024-02-05"
HEAD = "account,start,end"
BILL = ["456 2024-01-05 2024-02-05 7"]
CELLS = [["account", "start", "end", "ccf"], ["456", "2024-01-05", "2024-02-05", 7]]
PADDING = ",".join(f"A long heading number {letter}" for letter in "abcdefgh")
_OPTION = re.compile(r"\(((?:no )?--(?:'[^']*'|[^)])*)\)")

# A file, the options first given, the option that the message offers, what a clerk fills in, and the result.
OFFERS = [
    (f"{HEAD},Menge (Ccf)\n{ROW},7", "", "--column ccf=HEADING", "--column 'ccf=Menge (Ccf)'", BILL),
    (f"Premise,start,end,ccf\n{ROW},7", "", "--column account=HEADING", "--column account=Premise", BILL),
    ("start,end,ccf\n2024-01-05,2024-02-05,7", "", "--account", "--account 456", BILL),
    (f"account,start,Stop,ccf\n{ROW},7", "", "--column end=HEADING", "--column end=Stop", BILL),
    (f"account,Prev Rd,end,ccf\n{ROW},7", "", "--column 'start=Prev Rd'", "", BILL),
    (f"account,Sent,end,ccf\n456,2023-12-01,2024-01-05,1\n{ROW},7", "", "--column start=", "", BILL),
    (f"{HEAD},ccf,CCF\n{ROW},7,8", "", "--column 'ccf=ccf (column 4)'", "", BILL),
    (f"{HEAD},Q,Q\n{ROW},7,8", "--unit ccf --column ccf=Q", "--column 'ccf=Q (column 4)'", "", BILL),
    (f"{HEAD},ccf\n{ROW},7", "--column ccf=", "--column ccf=HEADING", "--column ccf=ccf", BILL),
    (f"{HEAD},ccf,auction\n{ROW},7,x", "", "--column action=", "", BILL),
    (f"{HEAD},usage\n{ROW},0.7", "", "--unit", "--unit mcf", BILL),
    (f"{HEAD},ccf\n{ROW},7", "--unit mcf", "no --unit", "", BILL),
    (f"{HEAD},usage,uom\n{ROW},7,ccf", "--unit mcf", "no --unit", "", BILL),
    (f"{HEAD},ccf\n{ROW},7", "--account A-7", "no --account", "", BILL),
    (f"{HEAD},usage,Read unit\n{ROW},7,XQ", "--unit ccf", "--ignore 'Read unit'", "", BILL),
    (f"{HEAD},usage,x,Unit A,Unit B\n{ROW},7,x,ccf,mcf", "", "--ignore 'Unit B'", "", BILL),
    (f"{HEAD},ccf,Void (why)\n{ROW},7,moved", "", "--ignore 'Void (why)'", "", BILL),
    (f"{HEAD},ccf,Cancel Date\n{ROW},7,\n{ROW},9,3/1/2024", "", "--column 'action=Cancel Date'", "", BILL),
    (f"{HEAD},ccf,Notes\n{ROW},7,Dog\n{ROW},9,VOID", "", "--column action=Notes", "", BILL),
    (f"{HEAD},ccf,Cancel/Rebill\n{ROW},9,C\n{ROW},7,R", "", "--column action=Cancel/Rebill", "", BILL),
    (f"{HEAD},ccf,Desc\n{ROW},7,Water", "", "--ignore Desc", "", BILL),
    (f"{HEAD},ccf,Service\n{ROW},7,Water", "", "--ignore Service", "", BILL),
    (f"{HEAD},ccf,Point\n{ROW},3.5,P1\n{ROW},3.5,P2", "", "--column meter=Point", "", BILL),
    ("account,Date,ccf\n456,2024-01-05,1\n456,2024-02-05,7", "", "--column end=Date", "", BILL),
    ("account,Date,ccf\n456,2024-01-05,7", "", "--column date=Date", "", ["456 2024-01-05 2024-01-06 7"]),
    (
        f"{HEAD},ccf\n456,05.01.2024,05.02.2024,7",
        "",
        "--date-order day-first or month-first",
        "--date-order day-first",
        BILL,
    ),
    (
        "account;start;end;ccf\n456;2024-01-05;2024-02-05;7,000",
        "",
        "--decimal point or comma",
        "--decimal comma",
        BILL,
    ),
    (f"{HEAD},ccf\n456,2024-01-01,2024-01-31,7", "", "--end-inclusive", "", ["456 2024-01-01 2024-02-01 7"]),
    (f"{HEAD},ccf\n456,2024-01-01,2024-01-31,7", "", "--end-exclusive", "", ["456 2024-01-01 2024-01-31 7"]),
    (f"Отчёт\n{HEAD},ccf\n{ROW},7".encode("cp1251"), "", "--encoding", "--encoding cp1251", BILL),
    (workbook(One=CELLS, Two=CELLS), "", "--sheet", "--sheet Two", BILL),
    (workbook(One=CELLS), "--widths account=1-3", "no --widths", "", BILL),
    (
        "45620240105202402057",
        "",
        "--widths NAME=FROM-TO[:DECIMALS],…",
        "--widths account=1-3,start=4-11,end=12-19,ccf=20",
        BILL,
    ),
]


def run(path, kind, options):
    return command("load", kind, path, *shlex.split(options))


def refusal(path, kind, options=""):
    with pytest.raises(CommandError) as error:
        run(path, kind, options)
    return str(error.value)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file"


@pytest.mark.parametrize(
    ("content", "given", "offered", "filled_in", "result"), OFFERS, ids=[each[2] for each in OFFERS]
)
def test_an_option_that_a_message_offers_loads_the_file(path, content, given, offered, filled_in, result):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    assert offered in _OPTION.findall(refusal(path, "usage", given))
    run(path, "usage", "" if offered.startswith("no ") else f"{given} {filled_in or offered}")
    assert bills() == result


def test_every_option_in_any_message_is_one_that_the_command_takes():
    parser = load_command_class("sellers", "load").create_parser("citygate", "load")
    taken = {flag for action in parser._actions for flag in action.option_strings}
    sources = [*ROOT.glob("sellers/files/**/*.py"), *ROOT.glob("balancing/files/*.py")]
    named = {
        flag for source in sources for flag in re.findall(r"(?<![\w-])--[a-z][a-z-]+", source.read_text())
    }
    assert {"--column", "--ignore"} <= named <= taken


EXAMPLES = {
    "usage": (f"{HEAD},ccf", f"{ROW},7"),
    "customers": ("account,name,rate_class", "9,Nine,home"),
    "enrollments": ("account,from_month,seller,option", "456,2024-04,NORTH,wbs"),
    "rate-classes": ("rate_class,base_ccf_per_day,ccf_per_hdd", "shop,1,1"),
    "sellers": ("seller,name", "SOUTH,South Gas"),
    "methods": ("seller,from_month,method", "NORTH,2024-04,rollover"),
    "rates": ("rate,from_month,value", "wacot,2024-04,0.5"),
    "tariff": ("from_month,name,options,methods", "2030-01,New,wbs,cashout"),
    "weather": ("date,hdd", "2024-01-05,30"),
    "normals": ("month,hdd", "1,1000"),
    "prices": ("date,point,midpoint", "2024-01-05,Hub,3"),
    "index-points": ("point", "Far Hub"),
    "deliveries": ("seller,date,dth", "NORTH,2024-01-05,5"),
    "propane": ("last_month,cost,sc1_ccf,sc2_ccf,sc5_ccf,sc6_ccf", "2024-03,1,1,1,1,1"),
    "opening-balances": ("seller,option,dth", "NORTH,wbs,5"),
}


@pytest.mark.parametrize("kind", EXAMPLES)
def test_a_missing_column_is_looked_for_in_the_header_and_not_the_title(path, kind):
    head, row = EXAMPLES[kind]
    name, _, rest = head.partition(",")
    title = ",".join(f"Part {letter} of a title" for letter in "abcdefghijklmnopqrst")
    blanks = "," * PADDING.count(",")
    path.write_text(f"{title}\n\n{PADDING},Zork,{rest}\n{blanks},{row}\n" if rest else f"Zork\n{row}\n")
    said = refusal(path, kind)
    assert re.search(rf"row {3 if rest else 1} has: .*Zork", said)
    assert f"(--column {name}=HEADING)" in said
    assert said.count("No column was recognised") == 1
    assert "1 new" in run(path, kind, f"--column {name}=Zork --dry-run")
    path.write_text(path.read_text().replace("Zork", name))
    assert "1 new" in run(path, kind, "")


def test_with_nothing_recognised_the_row_over_the_data_is_the_one_quoted(path):
    path.write_text(
        "lat,lon,height,zone,offset\n41.1,-74,90,EST,5\n\nwho,when,what\n456,2024-01-05,7\n456,2024-01-06,8\n"
    )
    assert "row 4 has: who, when, what" in refusal(path, "usage")
    assert "no column 'wat' to take as ccf (row 4 has: who, when, what)" in refusal(
        path, "usage", "--column ccf=wat"
    )


def test_a_heading_that_is_a_figure_does_not_hide_the_header(path):
    path.write_text(f"{HEAD},ccf,2023\n{ROW},7,6\n")
    run(path, "usage", "")
    assert bills() == BILL


def test_the_errors_file_keeps_a_unit_that_only_a_title_gave(path, tmp_path):
    path.write_text(f"Usage in Mcf\n{HEAD},usage\n{ROW},O.7\n")
    errors = tmp_path / "errors.csv"
    refusal(path, "usage", f"--errors {errors}")
    errors.write_text(errors.read_text().replace("O.7", "0.7"))
    run(errors, "usage", "")
    assert bills() == BILL


def test_a_column_said_in_the_browser_to_make_no_difference_is_remembered(signed_in, run_jobs, load):
    content = f"{HEAD},ccf,Void (why)\n{ROW},7,moved\n"
    clerk, file = signed_in("clerk"), SimpleUploadedFile("a.csv", content.encode())
    address = clerk.post("/imports/upload/", {"kind": "usage", "file": file}).url
    run_jobs()
    assert "or say that the column makes no difference.</p>" in clerk.get(address).text
    columns = {f"column_{name}": name for name in ("account", "start", "end", "ccf")}
    for posted in ({"read": "", "ignore": "Void (why)", **columns}, {"load": "", "remember": "on"}):
        clerk.post(address, posted)
        run_jobs()
    assert load("usage", content.replace(",7,", ",8,")).replaced == 1
