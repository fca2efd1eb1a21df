"""The project's promises: its public names, its docs and its structure."""

import ast
import graphlib
import importlib
import inspect
import re
import typing
from pathlib import Path

import grimp
import msgspec
import pytest

from console.runtime.batch import RESULT_FILES
from core.filters.unscented import Scaling
from core.settings import Settings
from core.settings.section import Section
from devices.simulators.scenario import demos
from resources import DEMOS
from tests.public_api import PACKAGES, PIN, ROOT, exported, promises, public_api

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = re.findall(
    r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text("utf-8"), re.DOTALL
)


def test_the_public_api_is_as_pinned():
    """A line may be added, or gain an optional argument. Any other change breaks users."""
    assert public_api() == PIN.read_text("utf-8").splitlines()


def test_the_public_api_leads_to_no_private_type():
    def kinds(hint):
        yield hint
        for part in hint if isinstance(hint, list) else typing.get_args(hint):
            yield from kinds(part)

    public = [thing for _, thing in exported()] + [Scaling]
    private = {
        kind.__name__
        for _, hints in promises()
        for kind in kinds(list(hints))
        if inspect.isclass(kind) and kind.__module__.startswith(PACKAGES) and kind not in public
        if not issubclass(kind, Section)  # whose fields are pinned as settings
    }
    assert not private


def test_every_table_is_known_to_be_a_result():
    tables = {f"{line.split()[1]}.csv" for line in public_api() if line.startswith("table ")}
    assert tables - set(RESULT_FILES) == {"suggestions.csv"}  # which only a session holds


def test_no_import_circle():
    graph = grimp.build_graph(*PACKAGES, exclude_type_checking_imports=True, cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) == len(graph.modules)


def test_the_start_screen_waits_for_no_heavy_library():
    graph = grimp.build_graph(*PACKAGES, include_external_packages=True, cache_dir=None)
    waiting, seen = (
        ["console.cli.desktop", "console.shell.window", "console.shell.application"],
        set(),
    )
    while waiting:
        module = waiting.pop()
        seen.add(module)
        if module.startswith(PACKAGES):
            source = Path(importlib.import_module(module).__file__).read_text("utf-8")
            top = {node.lineno for node in ast.parse(source).body}
            for other in graph.find_modules_directly_imported_by(module) - seen:
                details = graph.get_import_details(importer=module, imported=other)
                waiting += [other] * any(one["line_number"] in top for one in details)
    assert not seen & {"numba", "scipy", "pyqtgraph", "shapely", "pyproj"}


@pytest.mark.parametrize("example", EXAMPLES, ids=range(len(EXAMPLES)))
def test_the_examples_of_the_docs_run(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "assert" in example
    exec(example, {})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_settings_in_the_docs_exist(page):
    text = page.read_text("utf-8")
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / target).exists(), target
    sections = "|".join(msgspec.to_builtins(Settings()))
    for key in re.findall(rf"`((?:{sections})\.[a-z_]+)(?:[`=]| =)", text):
        assert key in Settings().values() or key.endswith(
            (".json", ".py", ".md", ".toml", ".csv")
        ), key


def test_every_demo_has_a_picture():
    assert {path.stem for path in DEMOS.glob("*.jpg")} == set(demos())
