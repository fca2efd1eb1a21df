"""Robot localisation."""

from core.settings.section import Section


class LocalisationSettings(Section, frozen=True):
    pass
