"""The robot's size and how it is driven."""

from core.settings.section import Section


class RobotSettings(Section, frozen=True):
    pass
