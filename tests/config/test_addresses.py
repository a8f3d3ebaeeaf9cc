"""An address that is written out breaks, unnoticed, when its route moves."""

import ast
import re
from pathlib import Path

import pytest
from django.urls import get_resolver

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
    places = [
        each for each in places if not each.startswith(("balancing/jobs.py", "balancing/pages/notices.py"))
    ]
    assert not places, "Use reverse()."


def test_no_address_is_written_out_in_a_template():
    paths = list((ROOT / "templates").rglob("*.html"))
    assert len(paths) > 50
    assert not [str(path) for path in paths if IN_TEMPLATES.search(path.read_text())], "Use {% url %}."


class AnyProblem(dict):
    def __missing__(self, name):
        return "2021-01" if "month" in name else "1"


def test_every_remedy_links_to_a_route():
    about = AnyProblem(kind="close", rate="wacot", month="2021-01")
    addresses = {code: [link.address(about) for link in links] for code, links in LINKS.items()}
    assert addresses["missing_rate"] == ["/rates/2021-01/#id_wacot"]
    assert addresses["price_gap"] == ["/imports/upload/?kind=prices", "/closes/2021-01/waive/"]
    assert addresses["figures_changed"] == ["/closes/2021-01/"]
