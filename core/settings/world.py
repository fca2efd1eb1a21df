"""The world model of named objects."""

from core.settings.section import Section


class WorldSettings(Section, frozen=True):
    pass
