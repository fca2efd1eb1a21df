"""Radar target tracking."""

from core.settings.section import Section


class TrackingSettings(Section, frozen=True):
    pass
