"""Every kind's xlsx template, those added later included."""

import csv
import io
import zipfile
from xml.etree import ElementTree

import pytest
from python_calamine import CalamineWorkbook

from sellers.files import templates
from sellers.files.registry import kind_named, kinds
from sellers.models import Seller
from tests.books import Books
from tests.office import body

XML = {"": "http://schemas.openxmlformats.org/spreadsheetml/2006/main"}


def rows_of(content, sheet):
    return CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name(sheet).to_python()


def as_csv(rows):
    stream = io.StringIO()
    csv.writer(stream).writerows(rows)
    return stream.getvalue()


def part(content, name):
    return ElementTree.fromstring(zipfile.ZipFile(io.BytesIO(content)).read(f"xl/{name}.xml"))


def drop_downs(content):
    rules = part(content, "worksheets/sheet1").findall(".//dataValidation[@type='list']", XML)
    return {rule.get("sqref")[0]: rule.findtext("formula1", namespaces=XML) for rule in rules}


def test_each_example_is_a_good_row_and_no_guide_can_be_loaded(load, refused, known):
    first = ["rate-classes", "sellers", "customers", "index-points"]
    for name in dict.fromkeys([*first, *kinds()]):
        content = templates.workbook(kind_named(name))
        guide = rows_of(content, templates.GUIDE)
        assert rows_of(content, name) == [kind_named(name).template_columns]
        assert "header" in refused(name, as_csv(guide)), name
        example = {row[0].split(": ")[1]: row[4] for row in guide if row[0].startswith("Column ")}
        report = load(name, as_csv([example, example.values()]))
        assert report.new + report.replaced == 1, name


@pytest.mark.parametrize("name", ["usage", "index-points"])
def test_a_template_as_downloaded_loads_nothing(signed_in, refused, known, name):
    content = body(signed_in("viewer").get(f"/imports/templates/{name}.xlsx"))
    assert refused(name, content).startswith("The file has a header but no rows")


def test_accounts_are_text_and_lists_are_drop_downs(known):
    content = templates.workbook(kind_named("enrollments"))
    style = int(part(content, "worksheets/sheet1").find("cols/col[@min='1']", XML).get("style"))
    assert part(content, "styles").find("cellXfs", XML)[style].get("numFmtId") == "49"  # Excel's Text
    lists = drop_downs(content)
    assert (lists["D"], lists["F"]) == ('"standard,wbs,functional_storage,sales"', '"cancel"')
    first, last = (int(edge.rpartition("$")[2]) for edge in lists["C"].split(":"))
    assert [row[0] for row in rows_of(content, templates.GUIDE)[first - 1 : last]] == ["NORTH", "TOTAL"]


def test_the_guide_gives_units(known):
    prices, rates = (
        rows_of(templates.workbook(kind_named(name)), templates.GUIDE) for name in ("prices", "rates")
    )
    assert ["Column C: midpoint", "$ per Dth"] in [[row[0], row[3]] for row in prices]
    assert ["wacot", "Adjusted WACOT ($ per Dth); given for each month"] in [row[:2] for row in rates]


def test_a_code_that_looks_like_a_formula_stays_text(installed):
    Books().put(Seller(code="=1+1", name="<r>x</r>"))
    content = templates.workbook(kind_named("methods"))
    assert ["=1+1", "<r>x</r>"] in [row[:2] for row in rows_of(content, templates.GUIDE)]
    assert part(content, "worksheets/sheet2").find(".//f", XML) is None
