"""Collision avoidance on the bridge."""

from core.settings.section import Section


class PlanningSettings(Section, frozen=True):
    pass
