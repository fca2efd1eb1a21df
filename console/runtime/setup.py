"""What the user adds to an input: settings and maps."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from console.runtime.pipeline import LASTING
from core.messages.base import Configure
from core.settings import Settings
from core.settings.tree import flatten
from devices.decoders import unpack
from devices.knowledge import knowledge_packet
from devices.packets import Packet, Source, command_packet
from devices.sessions import Session

KNOWLEDGE = "world.knowledge"


@dataclass(frozen=True)
class Setup:
    """These outrank whatever the input brings of the same kind, even in a session."""

    overrides: Mapping[str, Any] = field(default_factory=dict)
    extras: tuple[Packet, ...] = ()

    def settings(self, source: Source) -> Settings:
        return Settings().changed(source.defaults).changed(self.overrides)

    def with_packet(self, packet: Packet) -> "Setup | None":
        """This setup with a map, a route or a change of settings added; None for anything else."""
        if (change := _configure_in(packet)) is not None:
            return replace(self, overrides={**self.overrides, **flatten(change.values)})
        if packet.protocol not in LASTING:
            return None
        others = (extra for extra in self.extras if extra.protocol != packet.protocol)
        return replace(self, extras=(*others, packet))

    def opening(self, source: Source) -> list[Packet]:
        """The packets that go before the source's own. They have no time yet."""
        # A session brings its own knowledge base, and the path that it names may be long gone.
        recorded = isinstance(source, Session) and KNOWLEDGE not in self.overrides
        if source.workspace != "lab" or recorded:
            return list(self.extras)
        return [knowledge_packet(self.settings(source).world.knowledge, 0.0), *self.extras]

    def admit(self, packets: Iterable[Packet]) -> Iterator[Packet]:
        """The source's packets, less what this setup outranks."""
        outranked = {extra.protocol for extra in self.extras}
        outranked |= {"knowledge"} if KNOWLEDGE in self.overrides else set()
        for packet in packets:
            if self.overrides and (change := _configure_in(packet)) is not None:
                values = flatten(change.values)
                kept = {key: values[key] for key in values if key not in self.overrides}
                yield command_packet(packet.time, Configure(kept))
            elif packet.protocol not in outranked:
                yield packet


def change_packets(values: dict[str, Any]) -> list[Packet]:
    """A change of settings, with the file that it names; raises InputError if that is bad."""
    named = [knowledge_packet(values[KNOWLEDGE], 0.0)] if KNOWLEDGE in values else []
    return [command_packet(0.0, Configure(values)), *named]


def _configure_in(packet: Packet) -> Configure | None:
    command = unpack(packet)[0] if packet.source == "command" else None
    return command if isinstance(command, Configure) else None
