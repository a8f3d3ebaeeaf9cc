"""The manual stays true to the code."""

import re
from pathlib import Path

from django.core.management import get_commands, load_command_class

from balancing.reports import REPORTS
from config.usage import COMMANDS
from sellers import glossary
from sellers.files.registry import kinds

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


def test_every_kind_of_file_is_listed():
    listed = (ROOT / "docs/files.md").read_text().partition("## Kinds")[2].partition("\n## ")[0]
    assert set(re.findall(r"^\| `(.+?)`", listed, re.M)) == set(kinds())


def test_every_command_of_the_help_is_listed_with_flags_that_it_has():
    rows = re.findall(
        r"^\| (`[a-z].*?) \| (.*) \|$",
        (ROOT / "docs/commands.md").read_text().partition("## Reports")[0],
        re.M,
    )
    listed = set()
    for commands, does in rows:
        names = re.findall(r"`([a-z_]+)", commands)
        listed.update(names)
        helps = " ".join(
            load_command_class(get_commands()[name], name).create_parser("citygate", name).format_help()
            for name in names
        )
        assert set(re.findall(r"--[a-z-]+", f"{commands} {does}")) <= set(re.findall(r"--[a-z-]+", helps))
    assert listed == {name for commands in COMMANDS.values() for name in commands}
