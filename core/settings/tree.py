"""All settings as one frozen tree, addressed by dotted keys such as `radar.beam_width`."""

import difflib
import math
from collections.abc import Iterator, Mapping
from typing import Any, get_args, get_type_hints

import msgspec

from core.errors import InputError
from core.settings.localisation import LocalisationSettings
from core.settings.mapping import MappingSettings
from core.settings.navigation import NavigationSettings
from core.settings.obstacles import ObstacleSettings
from core.settings.odour import OdourSettings
from core.settings.planning import PlanningSettings
from core.settings.radar import RadarSettings
from core.settings.robot import RobotSettings
from core.settings.section import Section
from core.settings.sim import SimSettings
from core.settings.tracking import TrackingSettings
from core.settings.vessel import VesselSettings
from core.settings.world import WorldSettings


class Settings(Section, frozen=True):
    vessel: VesselSettings = VesselSettings()
    radar: RadarSettings = RadarSettings()
    navigation: NavigationSettings = NavigationSettings()
    tracking: TrackingSettings = TrackingSettings()
    planning: PlanningSettings = PlanningSettings()
    robot: RobotSettings = RobotSettings()
    localisation: LocalisationSettings = LocalisationSettings()
    mapping: MappingSettings = MappingSettings()
    world: WorldSettings = WorldSettings()
    odour: OdourSettings = OdourSettings()
    obstacles: ObstacleSettings = ObstacleSettings()
    sim: SimSettings = SimSettings()

    def values(self) -> dict[str, Any]:
        """Every setting by its dotted key."""
        return flatten(msgspec.to_builtins(self))

    def changed(self, values: Mapping[str, Any]) -> "Settings":
        """A copy with other values, given nested or by dotted keys; raises `InputError`."""
        settings, known = self, self.values()
        for key, value in flatten(values).items():
            if key not in known:
                nearest = difflib.get_close_matches(key, known, n=1, cutoff=0)[0]
                raise InputError(f"unknown setting {key!r}; the nearest is {nearest!r}")
            settings = settings._with(key, value)
        return settings

    def _with(self, key: str, value: object) -> "Settings":
        group, name = key.split(".")
        numbers = value if isinstance(value, list | tuple) else [value]
        if any(isinstance(number, float) and not math.isfinite(number) for number in numbers):
            raise InputError(f"setting {key} = {value!r}: not a finite number")
        section = getattr(self, group)
        try:
            fields = msgspec.to_builtins(section) | {name: value}
            changed = msgspec.convert(fields, type(section), strict=False)
        except msgspec.ValidationError as error:
            cause = str(error).partition(" - at ")[0].replace("`", "")
            if cause.startswith("Invalid enum value"):
                cause = f"expected one of {', '.join(_choices(type(section), name))}"
            raise InputError(f"setting {key} = {value!r}: {cause}") from None
        return msgspec.structs.replace(self, **{group: changed})


def _choices(section: type[Section], name: str) -> list[str]:
    """The words that a setting, or each item of it, may be."""

    def words(kind: object) -> list[str]:
        inner = [word for part in get_args(kind) for word in words(part)]
        return [kind] if isinstance(kind, str) else inner

    return words(get_type_hints(section)[name])


def usable(values: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """The recorded values that this release can take, and a remark on each of the others."""
    kept, remarks, defaults = {}, [], Settings()
    for key, value in flatten(values).items():
        try:
            defaults.changed({key: value})
        except InputError as error:
            remarks.append(f"A recorded setting is left out: {error}")
        else:
            kept[key] = value
    return kept, remarks


def flatten(values: Mapping[str, Any]) -> dict[str, Any]:
    """Nested tables as dotted keys."""

    def leaves(table: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
        for key, value in table.items():
            if isinstance(value, Mapping):
                yield from leaves(value, f"{prefix}{key}.")
            else:
                yield f"{prefix}{key}", value

    return dict(leaves(values, ""))
