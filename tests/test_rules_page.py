import re
from pathlib import Path

ROOT = Path(__file__).parent.parent


def test_every_module_and_test_that_the_rules_page_names_exists():
    page = (ROOT / "docs" / "rules.md").read_text(encoding="utf-8")
    tests = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("tests/**/test_*.py"))
    rows = re.findall(r"\| `(\S+\.py)` \| `(test_\w+)` \|", page)
    assert rows
    assert [row for row in rows if not (ROOT / row[0]).exists() or f"def {row[1]}(" not in tests] == []
