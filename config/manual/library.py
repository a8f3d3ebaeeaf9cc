"""The manual's pages and files, and who may read which."""

import re
from dataclasses import dataclass
from pathlib import Path

from django.contrib.auth.models import AnonymousUser, User

from sellers.access import Role, has_role

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the README and docs/ inside the `config` package; a checkout has them at the top.
ROOT = _PACKAGE if (_PACKAGE / "docs").is_dir() else _PACKAGE.parent
README, DOCS = ROOT / "README.md", ROOT / "docs"
FOR_SELLERS = ("portal", "why", "glossary")
_CONTENTS_ROW = re.compile(r"^\| *(.*?) *\| \[(.+?)\]\(docs/([\w-]+)\.md\) \| (.+) \|$", re.M)


@dataclass(frozen=True)
class Entry:
    part: str
    title: str
    name: str
    topic: str


def pages_for(user: User | AnonymousUser) -> dict[str, Path]:
    """The pages that a user may read, by the name in their address."""
    pages = {path.stem: path for path in DOCS.glob("*.md")}
    if has_role(user, Role.VIEWER):
        return pages | {"about": README}
    return {name: pages[name] for name in FOR_SELLERS} if hasattr(user, "seller_user") else {}


def files() -> dict[str, Path]:
    """The pictures and example files, by their path under docs/."""
    paths = (*DOCS.glob("images/*.png"), *DOCS.glob("examples/*.csv"))
    return {path.relative_to(DOCS).as_posix(): path for path in paths}


def contents() -> list[Entry]:
    """The README's table of pages. A row with a blank first cell is in the same part as the one above."""
    entries: list[Entry] = []
    for part, title, name, topic in _CONTENTS_ROW.findall(README.read_text(encoding="utf-8")):
        entries.append(Entry(part or entries[-1].part, title.replace("`", ""), name, topic.replace("`", "")))
    return entries
