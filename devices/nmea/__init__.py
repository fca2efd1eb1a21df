"""NMEA 0183: position, heading and AIS."""

from devices.nmea.decoder import NmeaDecoder
from devices.nmea.log import NmeaLog

__all__ = ["NmeaDecoder", "NmeaLog"]
