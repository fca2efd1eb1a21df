"""The probability map of moving obstacles."""

from core.settings.section import Section


class ObstacleSettings(Section, frozen=True):
    pass
