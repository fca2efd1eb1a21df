"""The commands that need no window."""

import argparse
import json
import sys
import time
from collections import Counter
from typing import Any

from console.cli.options import open_named
from console.runtime import Run, run_to_folder
from console.runtime.pipeline import Decoders
from console.widgets import units
from core.geometry import direction, length
from core.messages import Notice
from core.settings import Settings
from core.stations.base import Snapshot
from core.stations.bridge import BridgeSnapshot
from core.vessels import closest_approach
from devices.inputs import open_input
from devices.packets import Source
from devices.settings_file import settings_text
from devices.simulators.scenario import demos

_TARGET = "{:>6}{:>9}{:>9}{:>8}{:>9}{:>9}{:>8}  {}"


class Progress:
    """One line that rewrites itself, on a terminal only."""

    PERIOD = 0.25  # s

    def __init__(self, source: Source) -> None:
        self._total = source.span[1] - source.span[0] if source.span else 0.0
        self._due = time.monotonic() + self.PERIOD if sys.stderr.isatty() else float("inf")
        self._width = 0

    def __call__(self, seconds: float) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + self.PERIOD
            share = f" ({seconds / self._total:.0%})" if self._total else ""
            self._show(f"{seconds:.0f} s of input{share}; Ctrl+C stops and keeps the results")

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *error: object) -> None:
        if self._width:
            self._show("")

    def _show(self, text: str) -> None:
        print(f"\r{text:<{self._width}}\r", end="", file=sys.stderr, flush=True)
        self._width = len(text)


def run(arguments: argparse.Namespace) -> int:
    job = Run(*open_named(arguments.inputs, arguments))
    if arguments.record:
        job.record(arguments.record)
    with Progress(job.source) as progress:
        summary = run_to_folder(
            job, arguments.out, arguments.until, arguments.accept_paths, progress
        )
    for warning in summary["warnings"]:
        print(f"warning: {warning}", file=sys.stderr)
    print(f"{job.source.title}: {summary['seconds']:.1f} s of input; results in {arguments.out}")
    return 0


def info(arguments: argparse.Namespace) -> int:
    opened = open_input(arguments.input)
    facts = _survey(opened) if isinstance(opened, Source) else {"kind": opened.protocol}
    print(json.dumps(facts, indent=2) if arguments.json else "\n".join(_lines(facts)))
    return 0


def list_demos(arguments: argparse.Namespace) -> int:
    for name, scenario in demos().items():
        print(f"{name:<16}{scenario.summary}")
    return 0


def list_settings(arguments: argparse.Namespace) -> int:
    sys.stdout.buffer.write(settings_text(Settings()).encode())
    return 0


def describe_state(snapshot: Snapshot) -> str:
    """What a window would show, in a few lines."""
    lines = [f"{sensor.name}: {sensor.state}" for sensor in snapshot.sensors]
    if isinstance(snapshot, BridgeSnapshot):
        lines = [_TARGET.format("Target", "Range", "Bearing", "Course", "Speed", "CPA", "TCPA", "")]
        for target in (one for one in snapshot.targets if one.status == "tracked"):
            cpa, tcpa = closest_approach(snapshot.own, target)
            offset = target.position - snapshot.own.position
            place = units.distance(float(length(offset))), units.bearing(float(direction(offset)))
            motion = (
                units.bearing(None if target.stationary else target.course),
                units.knots(target.speed),
            )
            approach = units.distance(cpa), units.duration(tcpa)
            lines.append(_TARGET.format(target.id, *place, *motion, *approach, target.name))
    lines += [f"{alert.level.title()}: {alert.text}" for alert in snapshot.alerts]
    lines += [f"Suggested: {one.advice}" for one in snapshot.decision.offered[:1]]
    return "\n".join(lines)


def _survey(source: Source) -> dict[str, Any]:
    facts: dict[str, Any] = {
        "kind": source.kind,
        "title": source.title,
        "workspace": source.workspace,
    }
    if source.mode != "replay":
        return facts | {"settings": dict(source.defaults)}
    settings, decoders = Settings().changed(source.defaults), Decoders()
    protocols: Counter[str] = Counter()
    warnings: dict[str, None] = {}
    start = end = 0.0
    with Progress(source) as progress:
        for packet in source.packets(settings):
            start, end = start if protocols else packet.time, packet.time
            protocols[packet.protocol] += 1
            messages = decoders.decode(packet, settings)
            warnings |= {one.text: None for one in messages if isinstance(one, Notice)}
            progress(end - start)
    facts |= {"start": start, "seconds": round(end - start, 6), "packets": dict(protocols)}
    facts |= {"radars": []} if source.kind == "network capture" else {}
    return facts | decoders.counts() | {"warnings": list(warnings)}


def _lines(facts: dict[str, Any]) -> list[str]:
    def words(value: object) -> str:
        if isinstance(value, dict):
            return ", ".join(f"{key.replace('_', ' ')} {words(one)}" for key, one in value.items())
        return f"\n{'':<20}".join(map(words, value)) if isinstance(value, list) else str(value)

    return [f"{key.replace('_', ' '):<20}{words(value) or 'none'}" for key, value in facts.items()]


COMMANDS = {"run": run, "info": info, "demo": list_demos, "settings": list_settings}
