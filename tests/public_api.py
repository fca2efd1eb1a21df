"""What Crossfix promises, as lines of text. `python -m tests.public_api` writes them to the pin."""

import dataclasses
import importlib
import inspect
import typing
from pathlib import Path

import msgspec

from console.cli.arguments import build_parser
from core.messages import Row
from core.settings.catalogue import entries

ROOT = Path(__file__).parents[1]
PIN = Path(__file__).with_suffix(".txt")
PACKAGES = ("console", "core", "devices")

# Results that only Crossfix makes: their fields are promised, and their constructors are not.
RESULTS = """Alert Answer BridgeSnapshot DecisionView Expectation Health Hypothesis HypothesisTree
LabSnapshot Place PoseEstimate Snapshot Station Suggestion Target WorldObject WorldView Census"""
# Members that are there for the window or the runtime, by the class that defines them.
INTERNAL = {
    "BridgeSnapshot": "antenna calibration frame learnt_land logbook lost output pilot plots radar "
    "readings video",
    "Census": "chances objects of regions roaming symbols weights words",
    "Expectation": "noise spread state_spread weights",
    "Hypothesis": "sketch",
    "HypothesisTree": "thumbnails",
    "LabSnapshot": "navigation scan_pose views",
    "LabStation": "estimate linked occupancy part parts pose_at",
    "Run": "advance feed operate peek resume step stop_recording",
    "Session": "block",
    "Setup": "admit opening settings with_packet",
    "Snapshot": "links",
    "Source": "how_far",
    "Station": "emit tables warn",
    "WorldView": "counts detections notes regions scene_given trails visible",
}


def exported():
    """Each name in the `__all__` of a package, with what it names."""
    for path in sorted(path for name in PACKAGES for path in (ROOT / name).rglob("__init__.py")):
        module = importlib.import_module(".".join(path.parent.relative_to(ROOT).parts))
        for name in getattr(module, "__all__", ()):
            yield f"{module.__name__}.{name}", getattr(module, name)


def promises():
    """Each promised line, with the types that a user of it meets."""
    things = dict(exported())
    for name, thing in things.items():
        if inspect.ismodule(thing):
            for member, value in vars(thing).items():
                if member[0] != "_" and getattr(value, "__module__", "") == thing.__name__:
                    yield from _describe(f"{name}.{member}", value, things)
        else:
            yield from _describe(name, thing, things)


def _describe(name, thing, things):
    if inspect.isfunction(thing):
        yield _signature(name, thing), typing.get_type_hints(thing).values()
    elif inspect.isclass(thing):
        bases = [base for base in thing.__mro__[1:] if base in things.values()]
        made = thing.__name__ in RESULTS.split() or issubclass(thing, Exception)
        line = name if made else _signature(name, thing)
        hints = {} if made or _is_record(thing) else typing.get_type_hints(thing.__init__)
        yield line + "".join(f" is {base.__name__}" for base in bases[:1]), hints.values()
        yield from _members(name, thing, bases, listed=not made and _is_record(thing))


def _members(name, kind, bases, listed):
    """Those that no public base has in that form. Fields may be `listed` as arguments already."""
    ours = [one for one in kind.__mro__ if one.__module__.startswith(PACKAGES)]
    internal = {word for one in ours for word in INTERNAL.get(one.__name__, "").split()}
    fields = typing.get_type_hints(kind)
    for member in sorted({*fields, *(member for one in ours for member in vars(one))} - internal):
        value = inspect.getattr_static(kind, member, None)
        inherited = any(
            hasattr(base, member) or member in typing.get_type_hints(base) for base in bases
        )
        if member[0] == "_" or (inherited and member not in ("packets", "snapshot")):
            continue
        if inspect.isfunction(value):
            yield from _describe(f"{name}.{member}", value, {})
        elif isinstance(value, property):
            yield f"{name}.{member}", typing.get_type_hints(value.fget).values()
        elif member in fields:
            argument = listed and member in inspect.signature(kind).parameters
            yield None if argument else f"{name}.{member}", [fields[member]]


def _is_record(kind):
    return issubclass(kind, msgspec.Struct | tuple) or dataclasses.is_dataclass(kind)


def _signature(name, thing):
    """With the defaults that are plain values."""

    def shown(parameter):
        default = parameter.default
        plain = default is parameter.empty or isinstance(default, int | float | str | None)
        return parameter.replace(annotation=parameter.empty, default=default if plain else ...)

    parameters = inspect.signature(thing).parameters.values()
    text = str(inspect.Signature([shown(one) for one in parameters if one.name != "self"]))
    return name + text.replace("Ellipsis", "...")


def _commands():
    commands = next(one for one in build_parser()._actions if one.dest == "command").choices
    for command, parser in commands.items():
        flags = (
            flag + ("=" + "|".join(one.choices) if one.choices else "")
            for one in parser._actions
            for flag in one.option_strings
            if one.dest != "help"
        )
        yield " ".join(["crossfix", command, *sorted(flags)])


def _settings():
    for entry in entries():
        kind = type(entry.kind).__name__.removesuffix("Type").lower()
        words = "|".join(map(str, getattr(entry.kind, "values", ()))) or kind
        yield f"setting {entry.key} {words} {entry.unit}".strip()


def _tables():
    kinds = (kind for kind in Row.__subclasses__() if kind.__module__.startswith(PACKAGES))
    return sorted(f"table {kind.TABLE} {','.join(kind.__struct_fields__)}" for kind in kinds)


def public_api():
    return [*(line for line, _ in promises() if line), *_commands(), *_settings(), *_tables()]


if __name__ == "__main__":
    PIN.write_text("\n".join(public_api()) + "\n", encoding="utf-8")
