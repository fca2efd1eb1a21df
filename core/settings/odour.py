"""The odour search."""

from core.settings.section import Section


class OdourSettings(Section, frozen=True):
    pass
