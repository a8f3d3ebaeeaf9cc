"""An address that is written out breaks, unnoticed, when its route moves."""

import ast
import re
from collections import defaultdict
from contextlib import suppress
from itertools import product
from pathlib import Path

import pytest
from django.urls import NoReverseMatch, get_resolver

from balancing.templatetags.remedies import LINKS

ROOT = Path(__file__).parents[2]
PACKAGES = ("config", "balancing", "storage", "sellers")
IN_TEMPLATES = re.compile(r"""\b(?:href|action|formaction|src|hx-[a-z]+)=["']\.{0,2}/""")


def first_segments(patterns):
    for pattern in patterns:
        route = str(pattern.pattern)
        if route:
            yield route.split("/")[0]
        else:
            yield from first_segments(getattr(pattern, "url_patterns", ()))


def written_addresses(source):
    """The lines with a string that begins as one of our addresses does. Decorators define routes."""
    tree = ast.parse(source)
    begins = re.compile(rf"/({'|'.join(first_segments(get_resolver().url_patterns))})([/?#]|$)|/\{{\}}\w*/")
    skipped = {
        id(node)
        for parent in ast.walk(tree)
        for part in (*getattr(parent, "decorator_list", ()), *(parent.values if is_template(parent) else ()))
        for node in ast.walk(part)
    }
    return [node.lineno for node in ast.walk(tree) if id(node) not in skipped and begins.match(said(node))]


def is_template(node):
    return isinstance(node, ast.JoinedStr)


def said(node):
    if is_template(node):
        return "".join(said(part) or "{}" for part in node.values)
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else ""


@pytest.mark.parametrize(
    "source", ['"/imports/"', 'f"/jobs/{pk}/"', 'f"/{kind}s/{month}/"', '"/ledger/?a=b"']
)
def test_an_address_that_is_written_out_is_noticed(source):
    assert written_addresses(f"link = {source}") == [1]


def test_no_address_is_written_out_in_python():
    paths = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    assert len(paths) > 100
    places = [
        f"{path.relative_to(ROOT)}:{line}" for path in paths for line in written_addresses(path.read_text())
    ]
    assert not places, "Use reverse()."


def test_no_address_is_written_out_in_a_template():
    paths = list((ROOT / "templates").rglob("*.html"))
    assert len(paths) > 50
    assert not [str(path) for path in paths if IN_TEMPLATES.search(path.read_text())], "Use {% url %}."


def can_be_reversed(link):
    """With a month or a number for each argument, whichever its route takes."""
    for values in product(("2021-01", "1"), repeat=len(link.args)):
        with suppress(NoReverseMatch):
            return link.address(defaultdict(str, zip(link.args, values, strict=True)) | {"kind": "close"})
    return False


def test_every_remedy_links_to_a_route():
    assert [
        (code, link.label) for code, links in LINKS.items() for link in links if not can_be_reversed(link)
    ] == []
    about = {"kind": "close", "rate": "wacot", "month": "2021-01"}
    addresses = [link.address(about) for code in ("missing_rate", "price_gap") for link in LINKS[code]]
    assert addresses == ["/rates/2021-01/#id_wacot", "/imports/upload/?kind=prices", "/closes/2021-01/waive/"]
