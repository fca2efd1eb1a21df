"""The odour search, as a part of the Lab."""

from core.stations.lab.part import Part


class OdourPart(Part):
    pass
