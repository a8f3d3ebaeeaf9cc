"""docs/code.md names every module and model, and nothing that is gone."""

import re
from collections import defaultdict
from pathlib import Path

from django.apps import apps

from sellers.db.frozen import Frozen
from sellers.models import Fact

ROOT = Path(__file__).parent.parent
APPS = ("sellers", "storage", "balancing", "config")
ROWS = {
    place: [re.findall(r"`(\w+)`", re.sub(r"\(.*?\)", "", cell)) for cell in cells.split("|")]
    for place, cells in re.findall(
        r"^\| `(\w+/[\w/.]*)` \|(.*)\|$", (ROOT / "docs/code.md").read_text(), re.M
    )
}


def modules():
    for app in APPS:
        for path in (ROOT / app).rglob("*.py"):
            is_alias = path.read_text().startswith('"""Released names of')
            if not (is_alias or path.stem in ("__init__", "apps") or path.parent.name == "migrations"):
                yield path.relative_to(ROOT)


def test_the_map_names_each_folders_modules():
    on_disk = defaultdict(set)
    for path in modules():
        if path.parent.name != "models":
            on_disk[f"{path.parent.as_posix()}/"].add(path.stem)
    mapped = {
        place: {name for name in cells[-1] if name.islower()}
        for place, cells in ROWS.items()
        if place.endswith("/")
    }
    assert mapped == dict(on_disk)


def test_the_map_names_each_model_under_its_file_and_kind():

    defined = {
        path.as_posix(): [set(), set(), set()]
        for path in modules()
        if "models" in (path.parent.name, path.stem)
    }
    for model in apps.get_models():
        place = model.__module__.replace(".", "/") + ".py"
        if place in defined:
            kind = 0 if issubclass(model, Fact) else 1 if issubclass(model, Frozen) else 2
            defined[place][kind].add(model.__name__)
    assert {place: list(map(set, cells)) for place, cells in ROWS.items() if place.endswith(".py")} == defined
