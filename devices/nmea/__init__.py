"""NMEA 0183: position, heading and AIS."""

from devices.nmea.decoder import NmeaDecoder

__all__ = ["NmeaDecoder"]
