"""The manual stays true to the code."""

import re
from pathlib import Path

from balancing.reports import REPORTS
from sellers import glossary

ROOT = Path(__file__).parents[2]


def test_the_glossary_is_the_one_that_pages_show():
    rows = re.findall(r"^\| (.+?) \| (.+) \|$", (ROOT / "docs/glossary.md").read_text(), re.M)
    assert dict(rows[1:]) == glossary.TERMS | glossary.WORDS


def test_every_report_is_listed():
    listed = (ROOT / "docs/commands.md").read_text().partition("## Reports")[2]
    assert set(re.findall(r"^\| `(.+?)`", listed, re.M)) == set(REPORTS)


def test_every_link_and_named_source_file_exists():
    for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        words = page.read_text()
        links = [page.parent / link for link in re.findall(r"\]\(([^)#]+)", words)]
        files = [
            ROOT / name
            for name in re.findall(r"`((?:config|sellers|storage|balancing|tests)/[\w/.]*)`", words)
        ]
        assert [path for path in links + files if not path.exists()] == [], page.name
