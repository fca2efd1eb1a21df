"""Navico BR24, 3G, 4G and HALO radars."""

from devices.navico.decoder import NavicoDecoder

__all__ = ["NavicoDecoder"]
