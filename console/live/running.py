"""A run on the devices of a profile."""

from collections.abc import Generator
from dataclasses import replace
from pathlib import Path

from console.home import new_session_path
from console.runtime import Run, Setup
from core.errors import InputError
from devices.decoders import fault_packet
from devices.inputs import open_map
from devices.links.profiles import Profile
from devices.links.source import LiveSource
from devices.packets import Packet


class LiveRun(Run):
    """Nothing is opened or recorded until its packets are asked for.

    It records if the profile says so or a `session` is named. Not to be able to is an alarm.
    """

    def __init__(
        self, profile: Profile, setup: Setup | None = None, session: Path | None = None
    ) -> None:
        setup = setup or Setup()
        maps = tuple(open_map(Path(name)) for name in profile.maps)
        self._records, self._session = profile.record or session is not None, session
        super().__init__(LiveSource(profile), replace(setup, extras=maps + setup.extras))

    def _packets(self, opening: list[Packet]) -> Generator[Packet, None, None]:
        try:
            if self._records:
                self.record(self._session or new_session_path(self.source.workspace))
        except (InputError, OSError) as error:
            opening = [*opening, fault_packet(0.0, "recording", f"Not recording: {error}")]
        yield from super()._packets(opening)
