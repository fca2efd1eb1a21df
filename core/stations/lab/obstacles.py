"""The probability map of moving obstacles, as a part of the Lab."""

from core.stations.lab.part import Part


class ObstaclePart(Part):
    pass
