"""The occupancy map."""

from core.settings.section import Section


class MappingSettings(Section, frozen=True):
    pass
