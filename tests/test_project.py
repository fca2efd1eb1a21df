"""The project's promises: its public names, its stored formats, its docs and its structure."""

import ast
import graphlib
import importlib
import inspect
import re
from pathlib import Path

import grimp
import msgspec
import pytest

from console.cli.arguments import build_parser
from console.preferences import Preferences
from console.runtime import Run
from console.runtime.batch import play_through
from core.settings import Settings
from devices.inputs import open_input
from devices.settings_file import read_settings
from devices.simulators.scenario import demos
from resources import DEMOS

ROOT = Path(__file__).parents[1]
SAMPLES = ROOT / "tests" / "samples"
PACKAGES = ("console", "core", "devices")
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = re.findall(
    r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text("utf-8"), re.DOTALL
)


def describe(name, thing):
    """A line for a public name, and one for each of its public members."""
    if inspect.ismodule(thing):
        for member, value in vars(thing).items():
            if (
                inspect.isfunction(value)
                and value.__module__ == thing.__name__
                and member[0] != "_"
            ):
                yield from describe(f"{name}.{member}", value)
    elif callable(thing):
        builtin = isinstance(thing, type) and issubclass(thing, Exception)
        parameters = () if builtin else inspect.signature(thing).parameters.values()
        names = (one.name + "=" * (one.default is not one.empty) for one in parameters)
        yield f"{name}({', '.join(one for one in names if one != 'self')})"
        ours = [
            kind for kind in getattr(thing, "__mro__", ()) if kind.__module__.startswith(PACKAGES)
        ]
        for member in sorted(
            {member for kind in ours for member in vars(kind) if member[0] != "_"}
        ):
            value = inspect.getattr_static(thing, member)
            if inspect.isfunction(value) or isinstance(value, property):
                yield from describe(f"{name}.{member}", value)
    else:
        yield name


def public_api():
    for path in sorted(
        path for package in PACKAGES for path in (ROOT / package).rglob("__init__.py")
    ):
        module = importlib.import_module(".".join(path.parent.relative_to(ROOT).parts))
        for name in getattr(module, "__all__", ()):
            yield from describe(f"{module.__name__}.{name}", getattr(module, name))
    commands = next(one for one in build_parser()._actions if one.dest == "command").choices
    for command, parser in commands.items():
        flags = (
            flag
            for one in parser._actions
            for flag in one.option_strings
            if flag not in ("-h", "--help")
        )
        yield " ".join(["crossfix", command, *flags])
    yield from (f"setting {key}" for key in Settings().values())


def test_the_public_api_is_as_pinned():
    """A line may be added, or gain an optional argument. Any other change breaks users."""
    assert list(public_api()) == (ROOT / "tests" / "public_api.txt").read_text("utf-8").splitlines()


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


def test_frozen_settings_and_preferences_open():
    settings = Settings().changed(read_settings(SAMPLES / "settings-1.toml"))
    assert (settings.vessel.length, settings.localisation.filter) == (12.5, "ukf")
    preferences = Preferences(SAMPLES / "preferences-1.toml")
    assert (preferences.problem, preferences.get("palette", "")) == (None, "night")


@pytest.mark.parametrize("name", ["bridge-1.mcap", "lab-1.mcap", "boats-1.toml"])
def test_frozen_sessions_and_scenarios_open_whole(name):
    run = Run(open_input(SAMPLES / name))
    outputs = [output for some in play_through(run) for output in some]
    snapshot = run.pipeline.station.snapshot()
    assert snapshot.warnings == ()
    if name == "lab-1.mcap":
        assert snapshot.room is not None
        assert snapshot.estimate is not None
    else:
        assert snapshot.settings.vessel.length == 12.5
        assert sum(target.status == "tracked" for target in snapshot.targets) == 1
    if name.endswith(".mcap"):
        assert "Sample" in [output.text for output in outputs if hasattr(output, "text")]
