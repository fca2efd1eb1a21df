"""Live devices: their profiles, the links to them, and the source that those links make."""

from devices.links.profiles import Device, Nmea, Profile, Radar, Robot, read_profile
from devices.links.source import LiveSource

__all__ = ["Device", "LiveSource", "Nmea", "Profile", "Radar", "Robot", "read_profile"]
