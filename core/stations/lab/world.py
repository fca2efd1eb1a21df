"""The world model of named objects, as a part of the Lab."""

from core.stations.lab.part import Part


class WorldPart(Part):
    pass
